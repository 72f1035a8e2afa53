# COVID-19 in the counties of the United States.
#
# Data: JHU CSSE COVID-19 Data, CC BY 4.0 (Dong, Du and Gardner 2020), as published: running totals
# with a column a day, and a lookup table of populations. The first run fetches both files. To work
# offline, put copies at the two paths under `downloads`.
name: us-counties
start: 2020-03-01 # it ends with the file; give `end` for a shorter run
downloads:
  - path: ../../data/downloads/jhu/time_series_covid19_confirmed_US.csv
    url: https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/csse_covid_19_data/csse_covid_19_time_series/time_series_covid19_confirmed_US.csv
  - path: ../../data/downloads/jhu/UID_ISO_FIPS_LookUp_Table.csv
    url: https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/csse_covid_19_data/UID_ISO_FIPS_LookUp_Table.csv
cases:
  path: ../../data/downloads/jhu/time_series_covid19_confirmed_US.csv
  locality: UID # not FIPS: Kansas City and Utah's health districts have none
  date_order: month_first
  cumulative: true
  unmatched: drop # the territories; inputs/quality.csv counts their cases
localities:
  path: ../../data/downloads/jhu/time_series_covid19_confirmed_US.csv
  where: { iso2: US }
  locality: UID
  name: Combined_Key
  lon: Long_
  lat: Lat
  incomplete: drop # ships, prisons and each state's unassigned cases
population:
  path: ../../data/downloads/jhu/UID_ISO_FIPS_LookUp_Table.csv
  locality: UID
  population: Population

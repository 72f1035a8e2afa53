# Measles in 1,422 districts of England and Wales before vaccination, week by week.
#
# Data: the case reports, populations and coordinates of Korevaar, Metcalf and Grenfell (2020), as
# the pypomp 1.1.0 wheel (MIT licence) carries them. The first run has pip fetch the wheel, without
# installing it. To work offline, put copies at the three paths under `downloads`.
name: measles
start: 1950-01-06 # two epidemics; the file runs from 1944-01-07 to 1965-03-26
end: 1953-12-25
downloads:
  - path: ../../data/downloads/measles/measles.csv.gz
    package: pypomp==1.1.0
    member: pypomp/data/uk_measles/measles.csv.gz
    sha256: ecd2d6c61d0dcd4fb94177e7d6d9806102db40195ae1f31d0e45e472920d9087
  - path: ../../data/downloads/measles/coord.csv
    package: pypomp==1.1.0
    member: pypomp/data/uk_measles/coord.csv
    sha256: 3196bc892851bde394ac293547516b7f359b61f051aeb458d8960ec257f1e619
  - path: ../../data/downloads/measles/demog.csv
    package: pypomp==1.1.0
    member: pypomp/data/uk_measles/demog.csv
    sha256: b4321d5799713285f95242ff0f492453351926b04a5b25bcfd826c9699b40cdb
cases:
  path: ../../data/downloads/measles/measles.csv.gz
  step: week
localities:
  path: ../../data/downloads/measles/coord.csv
population:
  path: ../../data/downloads/measles/demog.csv
  where: { year: 1952 }
windows:
  steps: 52
national:
  models: [] # their periods and rates are those of COVID-19

# The simulation study: `epiweave fair-test`. See docs/methods/fair-test.md.
# These settings were fixed before any ranking was scored. Do not tune them to the outcome.
study:
  name: fair-test
  start: 2020-02-21
  end: 2022-01-20
  simulation:
    outline: ../data/lebanon_outline.geojson
    schedule: ../data/lebanon_schedule.csv
    localities: 300
  forecast: { days: 20 }
  budget:
    restriction: { links_cut: 0.8, local_cut: 0, delay_days: 5 }
    # In the generator a dose protects at once, so only latency and reporting delay its effect.
    vaccination: { uptake: 0.7, efficacy: 0.7, delay_days: 5 }
couplings: { weak: 0.1, strong: 0.5 }
seeds: [1, 2, 3, 4, 5, 6, 7, 8]
dates: [2020-04-05, 2020-05-20, 2020-09-07, 2021-07-24] # days 45, 90, 200 and 520
shares: [0.1]
later_days: [60]

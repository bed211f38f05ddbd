format: 1
name: simulated-bench
fixtures:
  - {name: A, port: "sim:?seed=3"}
  - {name: B, port: "sim:?seed=4", meters: {voltage: simulated, temperature: 25 °C}}

format: 1
name: trusting-bench
trusted: [signing/release.key.pub, signing/open.key.pub]
fixtures:
  - {name: A, port: "sim:"}

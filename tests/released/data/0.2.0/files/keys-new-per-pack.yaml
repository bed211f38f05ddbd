# Keys for jtmprog. Keep this file secret, and keep a copy: no sealed pack can be opened without it.
# Each pack's unseal and full-access keys come from `master` and its barcode.
format: 2
auth: "0xFD0727035B06807341AB80BCBA2769D3"
master: "0x13E672A1BE8DFB7C5AF2460BF28CA211CC9F421591B3464416AFDAB672D3E4FD"

# What this chip needs, as `jtmprog bring-up` found it.
format: 1
chip: jtm6002
settings:
  address: '0x54'
  longest_transfer: 16
  selection_reads_back: false
  digest_reversed: false
  force_update: true
waits:
  select: 75 ms
fields:
  cc_offset:
    wander: 22

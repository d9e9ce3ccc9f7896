# Every profile key of release 1.0. Later releases must load this file as it is: never edit it.
title: A dryer
protocols: [ascii, rtu]
baud: 38400
format: 7O1
timeout: 700ms
late_window: 900ms
gap: 10ms
retries: 3
retry_writes: true
share_reads: true
max_read: 32
max_write: 16
baud_range: 9600-38400
addresses: 1-2
map: henix
single_item: [{table: holding, range: 0x00E0-0x00FF}]
by_protocol:
  rtu: {format: 8N2, timeout: 200ms, gap: 4ms, addresses: 1-99, max_read: 64, max_write: 1}
cache: [{table: input, range: 0x0100-0x0110, max_age: 200ms, prefetch: true}]
points:
  - {name: pv, address: 0x0100, table: input, type: int16, access: read, description: Temperature}
  - {name: mode, address: 1, type: uint16, access: read-write, values: {0: off, 1: on}}
  - {name: offset, address: 2, type: int32, access: write}
  - {name: hours, address: 4, type: uint32}
  - {name: status, address: 0x010D, type: bits, bits: {0: heating, 15: fault}}
  - {name: fan, address: 3, table: coil, type: flag}

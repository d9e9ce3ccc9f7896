title: Shinko QDM1 digital I/O module
protocols: [rtu, sif]
baud: 57600
format: 8E1
baud_range: 9600-57600
by_protocol:
  rtu: {addresses: 1-16, max_read: 100, max_write: 20}
cache:
  # The registers between the points of a range are reserved, and read 0.
  - {table: holding, range: 0x03F4-0x0404, max_age: 200ms}
  - {table: holding, range: 0x04A4-0x04A5, max_age: 5s}
  - {table: holding, range: 0x04B8-0x04BF, max_age: 60s}
points:
  # Live readings
  - {name: status, address: 0x03F4, type: bits, description: Status word,
     bits: {0: supply-fault-1-8, 1: supply-fault-9-16, 15: memory-fault}}
  - {name: inputs, address: 0x0400, type: bits, description: Inputs that are on,
     bits: &channels {0: ch1, 1: ch2, 2: ch3, 3: ch4, 4: ch5, 5: ch6, 6: ch7, 7: ch8, 8: ch9,
       9: ch10, 10: ch11, 11: ch12, 12: ch13, 13: ch14, 14: ch15, 15: ch16}}
  - {name: outputs-now, address: 0x0404, type: bits, description: Outputs that are on, bits: *channels}

  # Settings
  - {name: outputs, address: 0x000C, type: bits, access: read-write, description: Outputs to switch on; all off after power-up, bits: *channels}
  - {name: reply-delay, address: 0x01F4, access: read-write, description: Reply delay in ms}
  - {name: sampling-period, address: 0x01F5, access: read-write, description: Input sampling period in ms}

  # Wear and model
  - {name: hours-powered, address: 0x04A4, type: uint32, description: Time powered in hours}
  - {name: product-code, address: 0x04B8, type: uint16, description: Product code}
  - {name: communication-option, address: 0x04B9, description: Power and communication option, values: {0: none, 1: fitted}}
  - {name: wiring, address: 0x04BA, description: Kind of wiring, values: {0: terminals, 1: connector}}
  - {name: software-version, address: 0x04BD, type: uint16, description: Software version}
  - {name: made, address: 0x04BE, type: uint16, description: Year and month of manufacture as YYMM}
  - {name: hardware-version, address: 0x04BF, type: uint16, description: Hardware version}

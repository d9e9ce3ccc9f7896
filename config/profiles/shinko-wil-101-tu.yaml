title: Shinko WIL-101-TU turbidity and suspended solids meter
protocols: [shinko, ascii, rtu]
baud_range: 9600-38400
max_read: 1
max_write: 1
by_protocol:
  ascii: {addresses: 1-95}
  rtu: {addresses: 1-95}
cache:
  - {table: holding, range: 0x0080-0x0081, max_age: 200ms}
  - {table: holding, range: 0x0091-0x0091, max_age: 200ms}
points:
  # Live readings
  - {name: pv, address: 0x0080, description: "Turbidity or suspended solids, scaled by range"}
  - {name: status, address: 0x0081, type: bits, description: Status word 1,
     bits: {1: over-range, 2: under-range, 3: cable-fault, 4: sensor-fault, 6: a11, 7: a12,
       8: a21, 9: a22, 10: setting-mode, 11: calibrating, 12: adjusting-zero, 13: adjusting-span,
       14: output-a1, 15: changed-by-keys}}
  - {name: status2, address: 0x0091, type: bits, description: Status word 2,
     bits: {0: span-too-high, 1: zero-too-low, 2: calibration-not-2ma,
       3: calibration-not-back-to-4ma, 4: calibration-ending}}

  # Measurement
  - {name: range, address: 0x0004, access: read-write, description: Measuring range,
     values: {0: formazin-100-tenths, 1: formazin-500, 2: formazin-3000, 3: kaolin-1000,
       4: kaolin-50000}}
  - {name: pv-filter, address: 0x000A, access: read-write, description: Input filter time constant}
  - {name: averaging, address: 0x000C, access: read-write, description: Samples in the moving average}
  - {name: pv-offset, address: 0x0068, access: read-write, description: Sensor correction}
  - {name: unit, address: 0x0108, access: read-write, description: Unit of the reading, values: {0: formazin, 1: kaolin}}
  - {name: lock, address: 0x0030, access: read-write, description: Key lock level; under lock-3 most writes are lost at power-off,
     values: {0: unlocked, 1: lock-1, 2: lock-2, 3: lock-3}}
  - {name: analogue-high, address: 0x0032, access: read-write, description: Reading at the top of the analogue output}
  - {name: analogue-low, address: 0x0033, access: read-write, description: Reading at the bottom of the analogue output}

  # Alarms. A new type sets that alarm's set point to 0.
  - {name: a11-type, address: 0x0005, access: read-write, description: A11 action,
     values: &alarm {0: none, 1: low, 2: high, 3: error, 4: fail, 5: separate-high-low}}
  - {name: a11, address: 0x0006, access: read-write, description: A11 set point}
  - {name: a11-on-delay, address: 0x0008, access: read-write, description: A11 on delay in s}
  - {name: a11-off-delay, address: 0x0009, access: read-write, description: A11 off delay in s}
  - {name: a12-type, address: 0x0050, access: read-write, description: A12 action, values: *alarm}
  - {name: a12, address: 0x0053, access: read-write, description: A12 set point}
  - {name: a12-on-delay, address: 0x0059, access: read-write, description: A12 on delay in s}
  - {name: a12-off-delay, address: 0x005C, access: read-write, description: A12 off delay in s}
  - {name: a21-type, address: 0x0051, access: read-write, description: A21 action, values: *alarm}
  - {name: a21, address: 0x0054, access: read-write, description: A21 set point}
  - {name: a21-on-delay, address: 0x005A, access: read-write, description: A21 on delay in s}
  - {name: a21-off-delay, address: 0x005D, access: read-write, description: A21 off delay in s}
  - {name: a22-type, address: 0x0052, access: read-write, description: A22 action, values: *alarm}
  - {name: a22, address: 0x0055, access: read-write, description: A22 set point}
  - {name: a22-on-delay, address: 0x005B, access: read-write, description: A22 on delay in s}
  - {name: a22-off-delay, address: 0x005E, access: read-write, description: A22 off delay in s}
  - {name: a1-source, address: 0x006A, access: read-write, description: Alarms that drive output A1,
     values: {0: a11, 1: a12, 2: a21, 3: a22, 4: a11-a12, 5: a21-a22, 6: a11-a21, 7: a12-a22,
       8: all}}

  # Calibration
  - {name: zero-factor, address: 0x0043, access: read-write, description: Zero adjustment}
  - {name: span-factor, address: 0x0044, access: read-write, description: Span adjustment}

  # Commands
  - {name: calibration-mode, address: 0x0040, access: write, description: Enter or leave sensor calibration,
     values: {0: leave, 1: enter}}
  - {name: calibrate, address: 0x0041, access: write, description: Send the calibration signal, values: {1: start}}
  - {name: adjust-input, address: 0x0042, access: write, description: Adjust the sensor's signal,
     values: {0: leave, 1: zero, 2: span}}
  - {name: clear-key-change, address: 0x007F, access: write, description: Reset changed-by-keys in status, values: {1: clear}}
  - {name: adjust-analogue, address: 0x0126, access: write, description: Adjust the analogue output,
     values: {0: leave, 1: zero, 2: span}}

  # Storage that the meter itself does not use
  - {name: user1, address: 0x0200, access: read-write, description: User word 1}
  - {name: user2, address: 0x0201, access: read-write, description: User word 2}
  - {name: user3, address: 0x0202, access: read-write, description: User word 3}
  - {name: user4, address: 0x0203, access: read-write, description: User word 4}
  - {name: user5, address: 0x0204, access: read-write, description: User word 5}
  - {name: user6, address: 0x0205, access: read-write, description: User word 6}
  - {name: user7, address: 0x0206, access: read-write, description: User word 7}
  - {name: user8, address: 0x0207, access: read-write, description: User word 8}
  - {name: user9, address: 0x0208, access: read-write, description: User word 9}
  - {name: user10, address: 0x0209, access: read-write, description: User word 10}

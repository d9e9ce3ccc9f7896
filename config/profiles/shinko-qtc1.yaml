# A name ends in its channel. A QTC1-2 has no channels 3 and 4, apart from their heater currents.
title: Shinko QTC1-2 and QTC1-4 temperature control modules
protocols: [rtu, sif]
baud_range: 9600-57600
by_protocol:
  rtu: {addresses: 1-16, max_read: 100, max_write: 20}
cache:
  - {table: holding, range: 0x03E8-0x040F, max_age: 200ms}
  - {table: holding, range: 0x044C-0x04AF, max_age: 5s}
  - {table: holding, range: 0x04B0-0x04BF, max_age: 60s}
points:
  # Live readings
  - {name: pv-1, address: 0x03E8, description: CH1 process value}
  - {name: pv-2, address: 0x03E9, description: CH2 process value}
  - {name: pv-3, address: 0x03EA, description: CH3 process value}
  - {name: pv-4, address: 0x03EB, description: CH4 process value}
  - {name: mv-1, address: 0x03EC, description: CH1 output in 0.1%}
  - {name: mv-2, address: 0x03ED, description: CH2 output in 0.1%}
  - {name: mv-3, address: 0x03EE, description: CH3 output in 0.1%}
  - {name: mv-4, address: 0x03EF, description: CH4 output in 0.1%}
  - {name: sv-now-1, address: 0x03F0, description: CH1 set value in force}
  - {name: sv-now-2, address: 0x03F1, description: CH2 set value in force}
  - {name: sv-now-3, address: 0x03F2, description: CH3 set value in force}
  - {name: sv-now-4, address: 0x03F3, description: CH4 set value in force}
  - {name: status-1, address: 0x03F4, type: bits, description: CH1 status word 1,
     bits: &status {0: control-enabled, 1: auto-tuning, 2: manual, 3: output, 4: over-scale,
       5: under-scale, 6: alarm-1, 7: alarm-2, 8: alarm-3, 9: alarm-4, 10: loop-alarm,
       11: heater-break, 12: input-difference, 14: usb-powered, 15: memory-fault}}
  - {name: status-2, address: 0x03F5, type: bits, description: CH2 status word 1, bits: *status}
  - {name: status-3, address: 0x03F6, type: bits, description: CH3 status word 1, bits: *status}
  - {name: status-4, address: 0x03F7, type: bits, description: CH4 status word 1, bits: *status}
  - {name: status2-1, address: 0x03F8, type: bits, description: CH1 status word 2,
     bits: &status2 {0: auto-balancing, 6: adc-fault, 7: changed-by-host, 8: changed-by-usb}}
  - {name: status2-2, address: 0x03F9, type: bits, description: CH2 status word 2, bits: *status2}
  - {name: status2-3, address: 0x03FA, type: bits, description: CH3 status word 2, bits: *status2}
  - {name: status2-4, address: 0x03FB, type: bits, description: CH4 status word 2, bits: *status2}
  - {name: heater-current-1, address: 0x03FC, description: CH1 heater current in 0.1 A}
  - {name: heater-current-2, address: 0x03FD, description: CH2 heater current in 0.1 A}
  - {name: heater-current-3, address: 0x03FE, description: CH3 heater current in 0.1 A}
  - {name: heater-current-4, address: 0x03FF, description: CH4 heater current in 0.1 A}
  - {name: event-input-1, address: 0x0400, description: CH1 event input, values: {0: off, 1: on}}
  - {name: event-input-2, address: 0x0401, description: CH2 event input, values: {0: off, 1: on}}
  - {name: event-input-3, address: 0x0402, description: CH3 event input, values: {0: off, 1: on}}
  - {name: event-input-4, address: 0x0403, description: CH4 event input, values: {0: off, 1: on}}
  - {name: event-output-1, address: 0x0404, description: CH1 event output, values: {0: off, 1: on}}
  - {name: event-output-2, address: 0x0405, description: CH2 event output, values: {0: off, 1: on}}
  - {name: event-output-3, address: 0x0406, description: CH3 event output, values: {0: off, 1: on}}
  - {name: event-output-4, address: 0x0407, description: CH4 event output, values: {0: off, 1: on}}
  - {name: true-pv-1, address: 0x0408, description: CH1 own input before any sum or difference}
  - {name: true-pv-2, address: 0x0409, description: CH2 own input before any sum or difference}
  - {name: true-pv-3, address: 0x040A, description: CH3 own input before any sum or difference}
  - {name: true-pv-4, address: 0x040B, description: CH4 own input before any sum or difference}
  - {name: ambient-1, address: 0x040C, description: CH1 temperature at the input terminals}
  - {name: ambient-2, address: 0x040D, description: CH2 temperature at the input terminals}
  - {name: ambient-3, address: 0x040E, description: CH3 temperature at the input terminals}
  - {name: ambient-4, address: 0x040F, description: CH4 temperature at the input terminals}

  # Operation
  - {name: control-1, address: 0x0004, access: read-write, description: CH1 control, values: {0: disabled, 1: enabled}}
  - {name: control-2, address: 0x0005, access: read-write, description: CH2 control, values: {0: disabled, 1: enabled}}
  - {name: control-3, address: 0x0006, access: read-write, description: CH3 control, values: {0: disabled, 1: enabled}}
  - {name: control-4, address: 0x0007, access: read-write, description: CH4 control, values: {0: disabled, 1: enabled}}
  - {name: auto-tune-1, address: 0x0008, access: read-write, description: CH1 auto-tuning, values: {0: stop, 1: run}}
  - {name: auto-tune-2, address: 0x0009, access: read-write, description: CH2 auto-tuning, values: {0: stop, 1: run}}
  - {name: auto-tune-3, address: 0x000A, access: read-write, description: CH3 auto-tuning, values: {0: stop, 1: run}}
  - {name: auto-tune-4, address: 0x000B, access: read-write, description: CH4 auto-tuning, values: {0: stop, 1: run}}
  - {name: set-event-output-1, address: 0x000C, access: read-write, description: CH1 event output set by the host,
     values: {0: off, 1: on}}
  - {name: set-event-output-2, address: 0x000D, access: read-write, description: CH2 event output set by the host,
     values: {0: off, 1: on}}
  - {name: set-event-output-3, address: 0x000E, access: read-write, description: CH3 event output set by the host,
     values: {0: off, 1: on}}
  - {name: set-event-output-4, address: 0x000F, access: read-write, description: CH4 event output set by the host,
     values: {0: off, 1: on}}
  - {name: mode-1, address: 0x0010, access: read-write, description: CH1 control mode, values: {0: auto, 1: manual}}
  - {name: mode-2, address: 0x0011, access: read-write, description: CH2 control mode, values: {0: auto, 1: manual}}
  - {name: mode-3, address: 0x0012, access: read-write, description: CH3 control mode, values: {0: auto, 1: manual}}
  - {name: mode-4, address: 0x0013, access: read-write, description: CH4 control mode, values: {0: auto, 1: manual}}
  - {name: manual-mv-1, address: 0x0014, access: read-write, description: CH1 manual output in 0.1%}
  - {name: manual-mv-2, address: 0x0015, access: read-write, description: CH2 manual output in 0.1%}
  - {name: manual-mv-3, address: 0x0016, access: read-write, description: CH3 manual output in 0.1%}
  - {name: manual-mv-4, address: 0x0017, access: read-write, description: CH4 manual output in 0.1%}
  - {name: sv-1, address: 0x0018, access: read-write, description: CH1 set value}
  - {name: sv-2, address: 0x0019, access: read-write, description: CH2 set value}
  - {name: sv-3, address: 0x001A, access: read-write, description: CH3 set value}
  - {name: sv-4, address: 0x001B, access: read-write, description: CH4 set value}
  - {name: sv-rise-rate-1, address: 0x0090, access: read-write, description: CH1 set value rise per minute}
  - {name: sv-rise-rate-2, address: 0x0091, access: read-write, description: CH2 set value rise per minute}
  - {name: sv-rise-rate-3, address: 0x0092, access: read-write, description: CH3 set value rise per minute}
  - {name: sv-rise-rate-4, address: 0x0093, access: read-write, description: CH4 set value rise per minute}
  - {name: sv-fall-rate-1, address: 0x0094, access: read-write, description: CH1 set value fall per minute}
  - {name: sv-fall-rate-2, address: 0x0095, access: read-write, description: CH2 set value fall per minute}
  - {name: sv-fall-rate-3, address: 0x0096, access: read-write, description: CH3 set value fall per minute}
  - {name: sv-fall-rate-4, address: 0x0097, access: read-write, description: CH4 set value fall per minute}

  # Tuning
  - {name: p-1, address: 0x001C, access: read-write, description: CH1 proportional band}
  - {name: p-2, address: 0x001D, access: read-write, description: CH2 proportional band}
  - {name: p-3, address: 0x001E, access: read-write, description: CH3 proportional band}
  - {name: p-4, address: 0x001F, access: read-write, description: CH4 proportional band}
  - {name: i-1, address: 0x0020, access: read-write, description: CH1 integral time}
  - {name: i-2, address: 0x0021, access: read-write, description: CH2 integral time}
  - {name: i-3, address: 0x0022, access: read-write, description: CH3 integral time}
  - {name: i-4, address: 0x0023, access: read-write, description: CH4 integral time}
  - {name: d-1, address: 0x0024, access: read-write, description: CH1 derivative time}
  - {name: d-2, address: 0x0025, access: read-write, description: CH2 derivative time}
  - {name: d-3, address: 0x0026, access: read-write, description: CH3 derivative time}
  - {name: d-4, address: 0x0027, access: read-write, description: CH4 derivative time}
  - {name: cycle-1, address: 0x0028, access: read-write, description: CH1 proportional cycle in 0.1 s}
  - {name: cycle-2, address: 0x0029, access: read-write, description: CH2 proportional cycle in 0.1 s}
  - {name: cycle-3, address: 0x002A, access: read-write, description: CH3 proportional cycle in 0.1 s}
  - {name: cycle-4, address: 0x002B, access: read-write, description: CH4 proportional cycle in 0.1 s}
  - {name: hysteresis-1, address: 0x002C, access: read-write, description: CH1 on/off hysteresis}
  - {name: hysteresis-2, address: 0x002D, access: read-write, description: CH2 on/off hysteresis}
  - {name: hysteresis-3, address: 0x002E, access: read-write, description: CH3 on/off hysteresis}
  - {name: hysteresis-4, address: 0x002F, access: read-write, description: CH4 on/off hysteresis}
  - {name: mv-high-1, address: 0x0030, access: read-write, description: CH1 highest output in 0.1%}
  - {name: mv-high-2, address: 0x0031, access: read-write, description: CH2 highest output in 0.1%}
  - {name: mv-high-3, address: 0x0032, access: read-write, description: CH3 highest output in 0.1%}
  - {name: mv-high-4, address: 0x0033, access: read-write, description: CH4 highest output in 0.1%}
  - {name: mv-low-1, address: 0x0034, access: read-write, description: CH1 lowest output in 0.1%}
  - {name: mv-low-2, address: 0x0035, access: read-write, description: CH2 lowest output in 0.1%}
  - {name: mv-low-3, address: 0x0036, access: read-write, description: CH3 lowest output in 0.1%}
  - {name: mv-low-4, address: 0x0037, access: read-write, description: CH4 lowest output in 0.1%}

  # Alarms. A new type resets that alarm's set point.
  - {name: alarm1-type-1, address: 0x0038, access: read-write, description: CH1 alarm 1 type,
     values: &alarm {0: none, 1: high, 2: low, 3: high-low, 4: band, 5: absolute-high,
       6: absolute-low, 7: standby-high, 8: standby-low, 9: standby-high-low,
       10: separate-high-low, 11: separate-band, 12: standby-separate-high-low}}
  - {name: alarm1-type-2, address: 0x0039, access: read-write, description: CH2 alarm 1 type, values: *alarm}
  - {name: alarm1-type-3, address: 0x003A, access: read-write, description: CH3 alarm 1 type, values: *alarm}
  - {name: alarm1-type-4, address: 0x003B, access: read-write, description: CH4 alarm 1 type, values: *alarm}
  - {name: alarm2-type-1, address: 0x003C, access: read-write, description: CH1 alarm 2 type, values: *alarm}
  - {name: alarm2-type-2, address: 0x003D, access: read-write, description: CH2 alarm 2 type, values: *alarm}
  - {name: alarm2-type-3, address: 0x003E, access: read-write, description: CH3 alarm 2 type, values: *alarm}
  - {name: alarm2-type-4, address: 0x003F, access: read-write, description: CH4 alarm 2 type, values: *alarm}
  - {name: alarm3-type-1, address: 0x0040, access: read-write, description: CH1 alarm 3 type, values: *alarm}
  - {name: alarm3-type-2, address: 0x0041, access: read-write, description: CH2 alarm 3 type, values: *alarm}
  - {name: alarm3-type-3, address: 0x0042, access: read-write, description: CH3 alarm 3 type, values: *alarm}
  - {name: alarm3-type-4, address: 0x0043, access: read-write, description: CH4 alarm 3 type, values: *alarm}
  - {name: alarm4-type-1, address: 0x0044, access: read-write, description: CH1 alarm 4 type, values: *alarm}
  - {name: alarm4-type-2, address: 0x0045, access: read-write, description: CH2 alarm 4 type, values: *alarm}
  - {name: alarm4-type-3, address: 0x0046, access: read-write, description: CH3 alarm 4 type, values: *alarm}
  - {name: alarm4-type-4, address: 0x0047, access: read-write, description: CH4 alarm 4 type, values: *alarm}
  - {name: alarm1-1, address: 0x0058, access: read-write, description: CH1 alarm 1 set point}
  - {name: alarm1-2, address: 0x0059, access: read-write, description: CH2 alarm 1 set point}
  - {name: alarm1-3, address: 0x005A, access: read-write, description: CH3 alarm 1 set point}
  - {name: alarm1-4, address: 0x005B, access: read-write, description: CH4 alarm 1 set point}
  - {name: alarm2-1, address: 0x0060, access: read-write, description: CH1 alarm 2 set point}
  - {name: alarm2-2, address: 0x0061, access: read-write, description: CH2 alarm 2 set point}
  - {name: alarm2-3, address: 0x0062, access: read-write, description: CH3 alarm 2 set point}
  - {name: alarm2-4, address: 0x0063, access: read-write, description: CH4 alarm 2 set point}
  - {name: alarm3-1, address: 0x0068, access: read-write, description: CH1 alarm 3 set point}
  - {name: alarm3-2, address: 0x0069, access: read-write, description: CH2 alarm 3 set point}
  - {name: alarm3-3, address: 0x006A, access: read-write, description: CH3 alarm 3 set point}
  - {name: alarm3-4, address: 0x006B, access: read-write, description: CH4 alarm 3 set point}
  - {name: alarm4-1, address: 0x0070, access: read-write, description: CH1 alarm 4 set point}
  - {name: alarm4-2, address: 0x0071, access: read-write, description: CH2 alarm 4 set point}
  - {name: alarm4-3, address: 0x0072, access: read-write, description: CH3 alarm 4 set point}
  - {name: alarm4-4, address: 0x0073, access: read-write, description: CH4 alarm 4 set point}
  - {name: alarm1-high-1, address: 0x005C, access: read-write, description: CH1 alarm 1 separate upper set point}
  - {name: alarm1-high-2, address: 0x005D, access: read-write, description: CH2 alarm 1 separate upper set point}
  - {name: alarm1-high-3, address: 0x005E, access: read-write, description: CH3 alarm 1 separate upper set point}
  - {name: alarm1-high-4, address: 0x005F, access: read-write, description: CH4 alarm 1 separate upper set point}
  - {name: alarm2-high-1, address: 0x0064, access: read-write, description: CH1 alarm 2 separate upper set point}
  - {name: alarm2-high-2, address: 0x0065, access: read-write, description: CH2 alarm 2 separate upper set point}
  - {name: alarm2-high-3, address: 0x0066, access: read-write, description: CH3 alarm 2 separate upper set point}
  - {name: alarm2-high-4, address: 0x0067, access: read-write, description: CH4 alarm 2 separate upper set point}
  - {name: alarm3-high-1, address: 0x006C, access: read-write, description: CH1 alarm 3 separate upper set point}
  - {name: alarm3-high-2, address: 0x006D, access: read-write, description: CH2 alarm 3 separate upper set point}
  - {name: alarm3-high-3, address: 0x006E, access: read-write, description: CH3 alarm 3 separate upper set point}
  - {name: alarm3-high-4, address: 0x006F, access: read-write, description: CH4 alarm 3 separate upper set point}
  - {name: alarm4-high-1, address: 0x0074, access: read-write, description: CH1 alarm 4 separate upper set point}
  - {name: alarm4-high-2, address: 0x0075, access: read-write, description: CH2 alarm 4 separate upper set point}
  - {name: alarm4-high-3, address: 0x0076, access: read-write, description: CH3 alarm 4 separate upper set point}
  - {name: alarm4-high-4, address: 0x0077, access: read-write, description: CH4 alarm 4 separate upper set point}
  - {name: heater-break-1, address: 0x0078, access: read-write, description: CH1 heater break current in 0.1 A}
  - {name: heater-break-2, address: 0x0079, access: read-write, description: CH2 heater break current in 0.1 A}
  - {name: heater-break-3, address: 0x007A, access: read-write, description: CH3 heater break current in 0.1 A}
  - {name: heater-break-4, address: 0x007B, access: read-write, description: CH4 heater break current in 0.1 A}

  # Input. A new type resets the channel's set value, band and alarms.
  - {name: input-type-1, address: 0x00C8, access: read-write, description: CH1 input type; the codes depend on input-fitted}
  - {name: input-type-2, address: 0x00C9, access: read-write, description: CH2 input type; the codes depend on input-fitted}
  - {name: input-type-3, address: 0x00CA, access: read-write, description: CH3 input type; the codes depend on input-fitted}
  - {name: input-type-4, address: 0x00CB, access: read-write, description: CH4 input type; the codes depend on input-fitted}
  - {name: pv-offset-1, address: 0x0088, access: read-write, description: CH1 sensor correction}
  - {name: pv-offset-2, address: 0x0089, access: read-write, description: CH2 sensor correction}
  - {name: pv-offset-3, address: 0x008A, access: read-write, description: CH3 sensor correction}
  - {name: pv-offset-4, address: 0x008B, access: read-write, description: CH4 sensor correction}
  - {name: pv-filter-1, address: 0x008C, access: read-write, description: CH1 input filter in 0.1 s}
  - {name: pv-filter-2, address: 0x008D, access: read-write, description: CH2 input filter in 0.1 s}
  - {name: pv-filter-3, address: 0x008E, access: read-write, description: CH3 input filter in 0.1 s}
  - {name: pv-filter-4, address: 0x008F, access: read-write, description: CH4 input filter in 0.1 s}

  # The whole module
  - {name: reply-delay, address: 0x01F4, access: read-write, description: Reply delay in ms}
  - {name: changed-by-host, address: 0x020C, access: read-write, description: Write clear to reset this bit of status2,
     values: {0: clear, 1: set}}
  - {name: changed-by-usb, address: 0x020D, access: read-write, description: Write clear to reset this bit of status2,
     values: {0: clear, 1: set}}

  # Error history
  - {name: error1-1, address: 0x044C, type: bits, description: CH1 error record 1,
     bits: &error {0: alarm-1, 1: alarm-2, 2: alarm-3, 3: alarm-4, 4: heater-break, 6: loop-alarm,
       8: over-scale, 9: under-scale, 11: memory-fault, 12: adc-fault}}
  - {name: error1-2, address: 0x044D, type: bits, description: CH2 error record 1, bits: *error}
  - {name: error1-3, address: 0x044E, type: bits, description: CH3 error record 1, bits: *error}
  - {name: error1-4, address: 0x044F, type: bits, description: CH4 error record 1, bits: *error}
  - {name: error2-1, address: 0x0450, type: bits, description: CH1 error record 2, bits: *error}
  - {name: error2-2, address: 0x0451, type: bits, description: CH2 error record 2, bits: *error}
  - {name: error2-3, address: 0x0452, type: bits, description: CH3 error record 2, bits: *error}
  - {name: error2-4, address: 0x0453, type: bits, description: CH4 error record 2, bits: *error}
  - {name: error3-1, address: 0x0454, type: bits, description: CH1 error record 3, bits: *error}
  - {name: error3-2, address: 0x0455, type: bits, description: CH2 error record 3, bits: *error}
  - {name: error3-3, address: 0x0456, type: bits, description: CH3 error record 3, bits: *error}
  - {name: error3-4, address: 0x0457, type: bits, description: CH4 error record 3, bits: *error}
  - {name: error4-1, address: 0x0458, type: bits, description: CH1 error record 4, bits: *error}
  - {name: error4-2, address: 0x0459, type: bits, description: CH2 error record 4, bits: *error}
  - {name: error4-3, address: 0x045A, type: bits, description: CH3 error record 4, bits: *error}
  - {name: error4-4, address: 0x045B, type: bits, description: CH4 error record 4, bits: *error}
  - {name: error5-1, address: 0x045C, type: bits, description: CH1 error record 5, bits: *error}
  - {name: error5-2, address: 0x045D, type: bits, description: CH2 error record 5, bits: *error}
  - {name: error5-3, address: 0x045E, type: bits, description: CH3 error record 5, bits: *error}
  - {name: error5-4, address: 0x045F, type: bits, description: CH4 error record 5, bits: *error}
  - {name: error6-1, address: 0x0460, type: bits, description: CH1 error record 6, bits: *error}
  - {name: error6-2, address: 0x0461, type: bits, description: CH2 error record 6, bits: *error}
  - {name: error6-3, address: 0x0462, type: bits, description: CH3 error record 6, bits: *error}
  - {name: error6-4, address: 0x0463, type: bits, description: CH4 error record 6, bits: *error}
  - {name: error7-1, address: 0x0464, type: bits, description: CH1 error record 7, bits: *error}
  - {name: error7-2, address: 0x0465, type: bits, description: CH2 error record 7, bits: *error}
  - {name: error7-3, address: 0x0466, type: bits, description: CH3 error record 7, bits: *error}
  - {name: error7-4, address: 0x0467, type: bits, description: CH4 error record 7, bits: *error}
  - {name: error8-1, address: 0x0468, type: bits, description: CH1 error record 8, bits: *error}
  - {name: error8-2, address: 0x0469, type: bits, description: CH2 error record 8, bits: *error}
  - {name: error8-3, address: 0x046A, type: bits, description: CH3 error record 8, bits: *error}
  - {name: error8-4, address: 0x046B, type: bits, description: CH4 error record 8, bits: *error}
  - {name: error9-1, address: 0x046C, type: bits, description: CH1 error record 9, bits: *error}
  - {name: error9-2, address: 0x046D, type: bits, description: CH2 error record 9, bits: *error}
  - {name: error9-3, address: 0x046E, type: bits, description: CH3 error record 9, bits: *error}
  - {name: error9-4, address: 0x046F, type: bits, description: CH4 error record 9, bits: *error}
  - {name: error10-1, address: 0x0470, type: bits, description: CH1 error record 10, bits: *error}
  - {name: error10-2, address: 0x0471, type: bits, description: CH2 error record 10, bits: *error}
  - {name: error10-3, address: 0x0472, type: bits, description: CH3 error record 10, bits: *error}
  - {name: error10-4, address: 0x0473, type: bits, description: CH4 error record 10, bits: *error}
  - {name: error1-time-1, address: 0x0474, type: uint16, description: CH1 time of error record 1}
  - {name: error1-time-2, address: 0x0475, type: uint16, description: CH2 time of error record 1}
  - {name: error1-time-3, address: 0x0476, type: uint16, description: CH3 time of error record 1}
  - {name: error1-time-4, address: 0x0477, type: uint16, description: CH4 time of error record 1}
  - {name: error2-time-1, address: 0x0478, type: uint16, description: CH1 time of error record 2}
  - {name: error2-time-2, address: 0x0479, type: uint16, description: CH2 time of error record 2}
  - {name: error2-time-3, address: 0x047A, type: uint16, description: CH3 time of error record 2}
  - {name: error2-time-4, address: 0x047B, type: uint16, description: CH4 time of error record 2}
  - {name: error3-time-1, address: 0x047C, type: uint16, description: CH1 time of error record 3}
  - {name: error3-time-2, address: 0x047D, type: uint16, description: CH2 time of error record 3}
  - {name: error3-time-3, address: 0x047E, type: uint16, description: CH3 time of error record 3}
  - {name: error3-time-4, address: 0x047F, type: uint16, description: CH4 time of error record 3}
  - {name: error4-time-1, address: 0x0480, type: uint16, description: CH1 time of error record 4}
  - {name: error4-time-2, address: 0x0481, type: uint16, description: CH2 time of error record 4}
  - {name: error4-time-3, address: 0x0482, type: uint16, description: CH3 time of error record 4}
  - {name: error4-time-4, address: 0x0483, type: uint16, description: CH4 time of error record 4}
  - {name: error5-time-1, address: 0x0484, type: uint16, description: CH1 time of error record 5}
  - {name: error5-time-2, address: 0x0485, type: uint16, description: CH2 time of error record 5}
  - {name: error5-time-3, address: 0x0486, type: uint16, description: CH3 time of error record 5}
  - {name: error5-time-4, address: 0x0487, type: uint16, description: CH4 time of error record 5}
  - {name: error6-time-1, address: 0x0488, type: uint16, description: CH1 time of error record 6}
  - {name: error6-time-2, address: 0x0489, type: uint16, description: CH2 time of error record 6}
  - {name: error6-time-3, address: 0x048A, type: uint16, description: CH3 time of error record 6}
  - {name: error6-time-4, address: 0x048B, type: uint16, description: CH4 time of error record 6}
  - {name: error7-time-1, address: 0x048C, type: uint16, description: CH1 time of error record 7}
  - {name: error7-time-2, address: 0x048D, type: uint16, description: CH2 time of error record 7}
  - {name: error7-time-3, address: 0x048E, type: uint16, description: CH3 time of error record 7}
  - {name: error7-time-4, address: 0x048F, type: uint16, description: CH4 time of error record 7}
  - {name: error8-time-1, address: 0x0490, type: uint16, description: CH1 time of error record 8}
  - {name: error8-time-2, address: 0x0491, type: uint16, description: CH2 time of error record 8}
  - {name: error8-time-3, address: 0x0492, type: uint16, description: CH3 time of error record 8}
  - {name: error8-time-4, address: 0x0493, type: uint16, description: CH4 time of error record 8}
  - {name: error9-time-1, address: 0x0494, type: uint16, description: CH1 time of error record 9}
  - {name: error9-time-2, address: 0x0495, type: uint16, description: CH2 time of error record 9}
  - {name: error9-time-3, address: 0x0496, type: uint16, description: CH3 time of error record 9}
  - {name: error9-time-4, address: 0x0497, type: uint16, description: CH4 time of error record 9}
  - {name: error10-time-1, address: 0x0498, type: uint16, description: CH1 time of error record 10}
  - {name: error10-time-2, address: 0x0499, type: uint16, description: CH2 time of error record 10}
  - {name: error10-time-3, address: 0x049A, type: uint16, description: CH3 time of error record 10}
  - {name: error10-time-4, address: 0x049B, type: uint16, description: CH4 time of error record 10}

  # Wear. The two words of a channel are not adjacent: the count is high * 65536 + low.
  - {name: switchings-high-1, address: 0x049C, type: uint16, description: CH1 contact operations (high word)}
  - {name: switchings-high-2, address: 0x049D, type: uint16, description: CH2 contact operations (high word)}
  - {name: switchings-high-3, address: 0x049E, type: uint16, description: CH3 contact operations (high word)}
  - {name: switchings-high-4, address: 0x049F, type: uint16, description: CH4 contact operations (high word)}
  - {name: switchings-low-1, address: 0x04A0, type: uint16, description: CH1 contact operations (low word)}
  - {name: switchings-low-2, address: 0x04A1, type: uint16, description: CH2 contact operations (low word)}
  - {name: switchings-low-3, address: 0x04A2, type: uint16, description: CH3 contact operations (low word)}
  - {name: switchings-low-4, address: 0x04A3, type: uint16, description: CH4 contact operations (low word)}
  - {name: time-powered, address: 0x04A4, type: uint32, description: Time powered in tens of minutes}
  - {name: heater-minutes-high-1, address: 0x04A8, type: uint16, description: CH1 heater minutes (high word)}
  - {name: heater-minutes-high-2, address: 0x04A9, type: uint16, description: CH2 heater minutes (high word)}
  - {name: heater-minutes-high-3, address: 0x04AA, type: uint16, description: CH3 heater minutes (high word)}
  - {name: heater-minutes-high-4, address: 0x04AB, type: uint16, description: CH4 heater minutes (high word)}
  - {name: heater-minutes-low-1, address: 0x04AC, type: uint16, description: CH1 heater minutes (low word)}
  - {name: heater-minutes-low-2, address: 0x04AD, type: uint16, description: CH2 heater minutes (low word)}
  - {name: heater-minutes-low-3, address: 0x04AE, type: uint16, description: CH3 heater minutes (low word)}
  - {name: heater-minutes-low-4, address: 0x04AF, type: uint16, description: CH4 heater minutes (low word)}

  # Model
  - {name: output-fitted-1, address: 0x04B0, description: CH1 kind of output,
     values: &output {0: relay, 1: ssr-drive, 2: open-collector, 3: triac, 4: dc-4-20ma,
       5: dc-0-20ma, 6: dc-0-1v, 7: dc-0-5v, 8: dc-1-5v, 9: dc-0-10v}}
  - {name: output-fitted-2, address: 0x04B1, description: CH2 kind of output, values: *output}
  - {name: output-fitted-3, address: 0x04B2, description: CH3 kind of output, values: *output}
  - {name: output-fitted-4, address: 0x04B3, description: CH4 kind of output, values: *output}
  - {name: input-fitted-1, address: 0x04B4, description: CH1 kind of input, values: &input {0: code-m, 1: code-a, 2: code-v}}
  - {name: input-fitted-2, address: 0x04B5, description: CH2 kind of input, values: *input}
  - {name: input-fitted-3, address: 0x04B6, description: CH3 kind of input, values: *input}
  - {name: input-fitted-4, address: 0x04B7, description: CH4 kind of input, values: *input}
  - {name: product-code, address: 0x04B8, type: uint16, description: Product code}
  - {name: communication-option, address: 0x04B9, description: Power and communication option, values: {0: none, 1: fitted}}
  - {name: wiring, address: 0x04BA, description: Kind of wiring, values: {0: terminals, 1: connector}}
  - {name: heater-break-option, address: 0x04BB, description: Heater break option, values: {0: none, 1: rated-20a, 2: rated-100a}}
  - {name: event-option, address: 0x04BC, description: Event option, values: {0: none, 1: inputs, 2: outputs}}
  - {name: software-version, address: 0x04BD, type: uint16, description: Software version}
  - {name: made, address: 0x04BE, type: uint16, description: Year and month of manufacture as YYMM}
  - {name: hardware-version, address: 0x04BF, type: uint16, description: Hardware version}

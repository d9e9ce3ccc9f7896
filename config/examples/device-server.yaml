# A bus at the far end of a serial device server in raw TCP mode.

listeners:
  - address: 0.0.0.0:502
    allow: [192.0.2.0/24, 127.0.0.1]

buses:
  - name: pump-house
    port: tcp://192.0.2.50:4001
    baud: 19200                        # as set on the server: the gateway times frames by it
    format: 8E1
    timeout: 1s                        # leave room for the network
    units: 1-8

# Every key of release 1.0. Later releases must load this file as it is: never edit it.
listeners:
  - address: 0.0.0.0:502
    protocol: tcp
    max_clients: 100
    priority: high
    read_only: false
    allow: [192.0.2.0/24, "2001:db8::/32"]
  - address: "[::]"
    protocol: tls
    certificate: tls/gateway.crt
    key: /etc/gate485/gateway.key
    client_ca: tls/clients.crt
    write_roles: [Operator, Engineer]
  - {address: "0.0.0.0:502", protocol: udp, priority: normal, read_only: true}
  - {address: "localhost:4001", protocol: rtu-over-tcp, priority: low, bus: ovens}

buses:
  - name: ovens
    port: /dev/ttyAMA0
    baud: 19200
    format: 8O1
    protocol: rtu
    low_latency: false
    direction: gpio
    direction_polarity: low
    direction_delay_before: 0.5ms
    direction_delay_after: 2ms
    gpio_chip: /dev/gpiochip1
    gpio_line: 17
    echo: true
    broadcast: reply
    timeout: 300ms
    retries: 1
    retry_writes: true
    late_window: 1s
    gap: 5ms
    queue_timeout: 3s
    share_reads: true
    units: 101-103
    unit_offset: 100
    devices:
      - unit: 1
        address: 7
        name: meter
        protocol: henix
        baud: 4800
        format: 7E2
        timeout: 0.25s
        retries: 4
        retry_writes: false
        late_window: 750ms
        gap: 20ms
        share_reads: true
        read_only: true
        bcc: false
        max_read: 8
        max_write: 4
        single_item: [{table: holding, range: 16-31}]
        cache:
          - {table: discrete, range: 0x0000-0007H, max_age: 150ms, prefetch: true}

  - port: tcp://server.example:4001
    echo: false
    broadcast: silent
    devices:
      - {unit: 2, profile: dryer.yaml}
      - {unit: 3, profile: dryer.yaml, protocol: rtu, share_reads: false}
      - {unit: 4, profile: shinko-bcx2, protocol: shinko, baud: 38400}

  - name: rack
    port: /dev/ttyS1
    baud: 57600
    protocol: sif
    direction: kernel
    echo: auto
    devices:
      - {unit: 9, address: 1, blocks: [1000, 1100], stale_after: 8s}

monitor:
  address: 127.0.0.1:8485
log:
  level: debug

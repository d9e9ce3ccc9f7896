# Edit config/gate485.yaml and the lines marked below, then: docker compose up --detach
services:
  gate485:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    image: gate485
    # With unless-stopped, a container that was ever sent SIGHUP stays down after a reboot.
    restart: always
    devices:
      - /dev/ttyUSB0:/dev/ttyUSB0   # edit the left side: a name from /dev/serial/by-id
    group_add:
      - "20"                        # the port's group on the host: stat -Lc %g /dev/ttyUSB0
    ports:
      - 127.0.0.1:502:502           # edit: 502:502 serves the network
      - 127.0.0.1:8485:8485
    volumes:
      # The folder and not the file, or a reload would miss a file that an editor replaced.
      - ./config:/etc/gate485:ro
    sysctls:
      net.ipv4.ip_unprivileged_port_start: 502
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    logging:
      driver: local                 # it rotates, and the default driver does not

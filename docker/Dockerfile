# From the top of the checkout: docker build -f docker/Dockerfile -t gate485 .
FROM debian:bookworm-slim AS build
WORKDIR /source
COPY scripts scripts
RUN bash -ec 'source scripts/lib/packages.sh; install_packages "${build_packages[@]}"'
COPY . .
RUN scripts/build

# The image is the program, its profiles and the libraries that it loads.
RUN DESTDIR=/image cmake --install build --strip \
 && cd /image \
 && rm -r usr/local/lib usr/local/share/doc usr/local/share/man \
 && ldd usr/local/bin/gate485 | grep -o '/[^ ]*' | xargs cp --dereference --parents -t . \
 && echo 'gate485:x:485:485::/:' >etc/passwd \
 && printf 'dialout:x:20:\ngate485:x:485:\n' >etc/group \
 && mkdir -m 1777 tmp

FROM scratch
COPY --from=build /image /
ENV PATH=/usr/local/bin
USER 485:485
EXPOSE 502 8485
HEALTHCHECK --interval=30s --timeout=15s CMD ["gate485", "status"]
ENTRYPOINT ["gate485"]
CMD ["run", "--config", "/etc/gate485/gate485.yaml"]

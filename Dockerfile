# "sudo .ci/image" builds this with buildah and runs the demo in it, without a Docker engine or a registry.

# --build-arg BUILDER=... names another Go image to build with.
ARG BUILDER=docker.io/library/golang:1.26

FROM ${BUILDER} AS build
# The builder's Go may be a patch release behind go.mod.
ENV CGO_ENABLED=0 GOTOOLCHAIN=auto
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN go build -trimpath -ldflags "-s -w -X main.version=${VERSION}" -o /out/root/audit ./cmd/audit \
 && mkdir -m 1777 /out/root/tmp \
 && mkdir /out/data

# The static binary and the CA roots, with no shell. Time zones are compiled into the binary.
# The audit writes only in /data and /tmp.
FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/root/ /
COPY --from=build --chown=65532:65532 /out/data /data
# Any other user works too, if it can write the data folder. Under rootless Docker, your own files are those of --user 0.
# A number, because Kubernetes cannot check runAsNonRoot against a name.
USER 65532:65532
WORKDIR /data
ENTRYPOINT ["/audit"]
CMD ["run"]

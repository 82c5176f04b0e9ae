# Build from the top of the repository: docker build -f deploy/Dockerfile -t graft .
FROM node:22-slim AS console
WORKDIR /console/web
COPY internal/console/web .
RUN npm ci --ignore-scripts --no-audit --no-fund && node bundle.js

FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
COPY --from=console /console/assets/bundle internal/console/assets/bundle
RUN CGO_ENABLED=0 go build -trimpath -o /out/graft ./cmd/graft && mkdir -m 700 /out/data && mkdir -m 1777 /out/tmp

FROM scratch
COPY --from=build --chown=65532:65532 /out/ /
USER 65532:65532
ENV PATH=/ GRAFT_DATA=/data GRAFT_LISTEN=0.0.0.0:7687
VOLUME /data
EXPOSE 7687 7787
ENTRYPOINT ["graft"]
CMD ["serve"]

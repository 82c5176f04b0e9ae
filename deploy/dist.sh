#!/usr/bin/env bash
# Writes an archive for each platform, and their checksums, into the given folder.
set -euo pipefail
out=$(mkdir -p "${1:?name the output folder}" && cd "$1" && pwd)
cd "$(dirname "${BASH_SOURCE[0]}")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CGO_ENABLED=0

go build -trimpath -o "$scratch/graft" ./cmd/graft
version=$("$scratch/graft" version | cut -d' ' -f2 | tr -d '()')
archives=()
for platform in linux/amd64 linux/arm64 darwin/amd64 darwin/arm64; do
	name=graft-$version-${platform/\//-}
	mkdir -p "$scratch/$name/completions"
	GOOS=${platform%/*} GOARCH=${platform#*/} go build -trimpath -ldflags=-s -o "$scratch/$name/graft" ./cmd/graft
	for shell in bash zsh fish; do
		"$scratch/graft" completion $shell >"$scratch/$name/completions/graft.$shell"
	done
	cp -R README.md docs deploy/graft.service "$scratch/$name"
	tar -czf "$out/$name.tar.gz" -C "$scratch" "$name"
	archives+=("$name.tar.gz")
done

cd "$out"
sum=(sha256sum)
command -v sha256sum >/dev/null || sum=(shasum -a 256)
"${sum[@]}" "${archives[@]}" | tee SHA256SUMS

// Package certs makes the certificates of a cluster, and keeps a member's current.
//
// New files replace those in use only if certificate, key and authority pass their
// checks together.
package certs

import (
	"bytes"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	maxFileBytes     = 4 << 20
	certificateBlock = "CERTIFICATE"
)

// readText returns a file as UTF-8, whichever encoding its byte order mark names.
func readText(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(transform.Nop)), maxFileBytes+1))
	if len(text) > maxFileBytes {
		return nil, fmt.Errorf("%s is larger than %d MiB, which no certificate or key is", path, maxFileBytes>>20)
	}
	return text, err
}

// parseCertificates refuses a file with a broken block, which the usual parsers
// skip: it may be half written.
func parseCertificates(path string, text []byte) (certificates []*x509.Certificate, err error) {
	unread := bytes.Count(text, []byte("-----BEGIN"))
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		if unread--; block.Type != certificateBlock {
			continue
		}
		certificate, err := x509.ParseCertificate(block.Bytes)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		certificates = append(certificates, certificate)
	}
	if unread > 0 {
		return nil, fmt.Errorf("%s is cut short or damaged", path)
	} else if len(certificates) == 0 {
		return nil, fmt.Errorf("%s holds no certificate in PEM format", path)
	}
	return certificates, nil
}

func poolOf(certificates []*x509.Certificate) *x509.CertPool {
	pool := x509.NewCertPool()
	for _, certificate := range certificates {
		pool.AddCert(certificate)
	}
	return pool
}

// ReadAuthorities returns the certificates in a PEM file.
func ReadAuthorities(path string) (*x509.CertPool, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	certificates, err := parseCertificates(path, text)
	return poolOf(certificates), err
}

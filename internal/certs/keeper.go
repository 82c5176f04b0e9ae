package certs

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"sync/atomic"
	"time"
)

// Files names a member's certificate, its key, and the authorities that it trusts.
type Files struct{ Cert, Key, CA string }

// A Keeper gives each handshake the latest good contents of its files.
type Keeper struct {
	files   Files
	current atomic.Pointer[material]
}

type material struct {
	texts       [3]string
	certificate tls.Certificate
	authorities *x509.CertPool
}

// Load fails unless other members with the same files would accept this one.
func Load(files Files) (*Keeper, error) {
	k := &Keeper{files: files}
	if _, err := k.Reload(); err != nil {
		return nil, err
	}
	return k, nil
}

// Reload takes up the files if they have changed. After an error the old ones
// stay in use. It is for one goroutine.
func (k *Keeper) Reload() (changed bool, err error) {
	next := &material{}
	for i, path := range []string{k.files.Cert, k.files.Key, k.files.CA} {
		text, err := readText(path)
		if err != nil {
			return false, err
		}
		next.texts[i] = string(text)
	}
	if old := k.current.Load(); old != nil && old.texts == next.texts {
		return false, nil
	}
	if err := next.parse(k.files); err != nil {
		return false, err
	}
	k.current.Store(next)
	return true, nil
}

func (m *material) parse(files Files) error {
	cert, key, ca := []byte(m.texts[0]), []byte(m.texts[1]), []byte(m.texts[2])
	chain, err := parseCertificates(files.Cert, cert)
	if err != nil {
		return err
	}
	authorities, err := parseCertificates(files.CA, ca)
	if err != nil {
		return err
	}
	if m.certificate, err = tls.X509KeyPair(cert, key); err != nil {
		return fmt.Errorf("%s is not the unencrypted key of %s: %w", files.Key, files.Cert, err)
	}
	m.authorities = poolOf(authorities)
	if err := m.checkMember(chain); err != nil {
		return fmt.Errorf("%s is not a member's certificate under %s: %w", files.Cert, files.CA, err)
	}
	return nil
}

// checkMember demands both uses, so that a certificate that the same authority
// gave to a mere client, or to a web server, is not a member's.
func (m *material) checkMember(chain []*x509.Certificate) error {
	for _, usage := range []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth} {
		_, err := chain[0].Verify(x509.VerifyOptions{Roots: m.authorities, Intermediates: poolOf(chain[1:]), KeyUsages: []x509.ExtKeyUsage{usage}})
		if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.IncompatibleUsage {
			return errors.New("it must allow both server and client authentication")
		} else if err != nil {
			return err
		}
	}
	return nil
}

// Expiry returns when the member's certificate ceases to be valid.
func (k *Keeper) Expiry() time.Time { return k.current.Load().certificate.Leaf.NotAfter }

// ForClients returns the settings for one connection to the client port.
func (k *Keeper) ForClients() *tls.Config {
	return &tls.Config{
		MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{k.current.Load().certificate}, SessionTicketsDisabled: true,
		// gRPC clients offer only h2. Whoever offers both wants a page, and those are HTTP/1.1.
		NextProtos: []string{"http/1.1", "h2"},
	}
}

// ForPeers returns the settings for either end of one connection between members.
// The dialler must add ServerName.
func (k *Keeper) ForPeers() *tls.Config {
	m := k.current.Load()
	return &tls.Config{
		MinVersion: tls.VersionTLS13, Certificates: []tls.Certificate{m.certificate}, SessionTicketsDisabled: true,
		RootCAs: m.authorities, ClientCAs: m.authorities, ClientAuth: tls.RequireAndVerifyClientCert,
		VerifyConnection: func(state tls.ConnectionState) error { return m.checkMember(state.PeerCertificates) },
	}
}

package certs

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

const (
	authorityName = "ca"
	// AuthorityLifetime is that of a new authority. No certificate outlasts its own.
	AuthorityLifetime = 3650 * 24 * time.Hour
	clockSkew         = time.Hour
)

// A Member is the subject of a certificate, which is good for its hosts and for loopback.
type Member struct {
	Name  string
	Hosts []string // DNS names and IP addresses
}

// FilesOf returns where Issue puts the files of a member.
func FilesOf(dir, name string) Files {
	return Files{Cert: filepath.Join(dir, name+".crt"), Key: filepath.Join(dir, name+".key"), CA: filepath.Join(dir, authorityName+".crt")}
}

// CheckMembers reports what is wrong with the names and hosts.
func CheckMembers(members []Member) error {
	validName := regexp.MustCompile(`^[A-Za-z0-9._-]{1,64}$`)
	validHost := regexp.MustCompile(`^(\*\.)?[A-Za-z0-9_-]{1,63}(\.[A-Za-z0-9_-]{1,63})*$`)
	taken := map[string]bool{authorityName: true} // without case, like some file systems
	for _, m := range members {
		if !validName.MatchString(m.Name) {
			return fmt.Errorf("the name %q must be 1 to 64 letters, digits, dots, dashes or underscores", m.Name)
		} else if taken[strings.ToLower(m.Name)] {
			return fmt.Errorf("the name %q is given twice, or is the authority's; choose another", m.Name)
		}
		taken[strings.ToLower(m.Name)] = true
		for _, host := range m.Hosts {
			if net.ParseIP(host) == nil && !validHost.MatchString(host) {
				return fmt.Errorf("%q is not a host name or an IP address; write it in ASCII, without a port", host)
			}
		}
	}
	return nil
}

// Issue writes a certificate and a key for each member, signed by the authority
// in dir, which it makes if there is none. It overwrites nothing, and writes all
// or none of the files that it returns.
func Issue(dir string, members []Member, lifetime time.Duration) (written []string, err error) {
	if err := CheckMembers(members); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	w := &issuer{dir: dir}
	err = w.openAuthority()
	for i := 0; i < len(members) && err == nil; i++ {
		_, err = w.issue(members[i].Name, members[i].template(min(lifetime, time.Until(w.authority.Leaf.NotAfter))))
	}
	if err != nil {
		for _, path := range w.written {
			err = errors.Join(err, os.Remove(path))
		}
		return nil, err
	}
	return w.written, nil
}

func newTemplate(name string, lifetime time.Duration) *x509.Certificate {
	return &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, BasicConstraintsValid: true,
		NotBefore: time.Now().Add(-clockSkew), NotAfter: time.Now().Add(lifetime),
	}
}

func (m Member) template(lifetime time.Duration) *x509.Certificate {
	t := newTemplate(m.Name, lifetime)
	t.KeyUsage, t.ExtKeyUsage = x509.KeyUsageDigitalSignature, []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth}
	for _, host := range slices.Concat(m.Hosts, []string{"localhost", "127.0.0.1", "::1"}) {
		if ip := net.ParseIP(host); ip != nil {
			t.IPAddresses = append(t.IPAddresses, ip)
		} else {
			t.DNSNames = append(t.DNSNames, host)
		}
	}
	return t
}

type issuer struct {
	dir       string
	authority tls.Certificate
	written   []string
}

func (w *issuer) openAuthority() (err error) {
	files := FilesOf(w.dir, authorityName)
	cert, certErr := readText(files.Cert)
	key, keyErr := readText(files.Key)
	if errors.Is(certErr, fs.ErrNotExist) && errors.Is(keyErr, fs.ErrNotExist) {
		// A name of its own tells it from its successor, while both are trusted.
		t := newTemplate("Graft authority "+rand.Text()[:8], AuthorityLifetime)
		t.IsCA, t.MaxPathLenZero, t.KeyUsage = true, true, x509.KeyUsageCertSign
		w.authority, err = w.issue(authorityName, t)
		return err
	}
	if err = cmp.Or(certErr, keyErr); err == nil {
		w.authority, err = tls.X509KeyPair(cert, key)
	}
	if err == nil && (!w.authority.Leaf.IsCA || time.Now().After(w.authority.Leaf.NotAfter)) {
		err = errors.New("it has expired, or is no authority")
	}
	if err != nil {
		return fmt.Errorf("cannot sign with %s and %s: %w; put both back, or start a new authority in another folder", files.Cert, files.Key, err)
	}
	return nil
}

// issue signs with the new key itself while there is no authority.
func (w *issuer) issue(name string, template *x509.Certificate) (tls.Certificate, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return tls.Certificate{}, err
	}
	parent, signer := w.authority.Leaf, w.authority.PrivateKey
	if parent == nil {
		parent, signer = template, key
	}
	certDER, certErr := x509.CreateCertificate(rand.Reader, template, parent, key.Public(), signer)
	keyDER, keyErr := x509.MarshalPKCS8PrivateKey(key)
	if err := cmp.Or(certErr, keyErr); err != nil {
		return tls.Certificate{}, err
	}
	files := FilesOf(w.dir, name)
	certPEM, keyPEM := pem.EncodeToMemory(&pem.Block{Type: certificateBlock, Bytes: certDER}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})
	if err := cmp.Or(w.create(files.Cert, certPEM, 0o644), w.create(files.Key, keyPEM, 0o600)); err != nil {
		return tls.Certificate{}, err
	}
	return tls.X509KeyPair(certPEM, keyPEM)
}

func (w *issuer) create(path string, text []byte, mode fs.FileMode) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists; to replace a certificate, first move it and its key away", path)
	} else if err != nil {
		return err
	}
	w.written = append(w.written, path)
	_, err = file.Write(text)
	return cmp.Or(err, file.Sync(), file.Close())
}

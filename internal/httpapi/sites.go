package httpapi

import (
	"cmp"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// Sites says which pages may reach a member.
type Sites struct {
	// Encrypted says that the member has TLS. A browser then checks its name.
	Encrypted bool
	// Names are those that it answers to, besides addresses, localhost and the members' own.
	Names []string
	// Members returns the client address of each member. Their consoles may use one another.
	Members func() []string
}

// Protect refuses what a browser sends for another site's page, whether that names the
// member (Origin), or has had its own name resolve to it (Host).
func (s Sites) Protect(next http.Handler) http.Handler {
	addressOnly := regexp.MustCompile(`^[\w.-]+:\d+$`) // A policy cannot name an IPv6 address.
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		members, header := s.Members(), w.Header()
		reachable := "'self'"
		for _, address := range members {
			if addressOnly.MatchString(address) {
				reachable += " " + s.scheme() + "://" + address
			}
		}
		header.Set("Content-Security-Policy", "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "+
			"connect-src "+reachable+"; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("Vary", "Origin")
		if refusal := s.refusal(r, members); refusal != "" {
			http.Error(w, refusal, http.StatusForbidden)
			return
		}
		if origin := r.Header.Get("Origin"); origin != "" {
			header.Set("Access-Control-Allow-Origin", origin)
		}
		if r.Method != http.MethodOptions {
			next.ServeHTTP(w, r)
			return
		}
		header.Set("Access-Control-Allow-Headers", "Authorization, Content-Type")
		header.Set("Access-Control-Max-Age", "600")
		w.WriteHeader(http.StatusNoContent)
	})
}

func (s Sites) scheme() string {
	if s.Encrypted {
		return "https"
	}
	return "http"
}

func (s Sites) refusal(r *http.Request, members []string) string {
	name, origin := (&url.URL{Host: r.Host}).Hostname(), r.Header.Get("Origin")
	switch {
	case !s.Encrypted && !s.answersTo(name, members):
		return fmt.Sprintf("This member does not answer to the name %.256q. Use its address, or start it with --http-host and that name.", name)
	case origin != "" && !s.trusts(origin, r.Host, members):
		return fmt.Sprintf("A page from %.256q may not use this member. Use its console, or a program that is no browser.", origin)
	case origin == "" && strings.HasSuffix(r.Header.Get("Sec-Fetch-Site"), "-site") && r.Header.Get("Sec-Fetch-Dest") != "document":
		return "Another site's page may not load this."
	default:
		return ""
	}
}

func (s Sites) answersTo(name string, members []string) bool {
	same := func(other string) bool { return strings.EqualFold(strings.TrimSuffix(name, "."), other) }
	_, err := netip.ParseAddr(name)
	return err == nil || name == "" || same("localhost") || slices.ContainsFunc(s.Names, same) ||
		slices.ContainsFunc(members, func(address string) bool { return same((&url.URL{Host: address}).Hostname()) })
}

// trusts takes the page's own host with either scheme, since a proxy may have ended TLS.
func (s Sites) trusts(origin, host string, members []string) bool {
	page, err := url.Parse(origin)
	if err != nil || page.Host == "" {
		return false
	} else if strings.EqualFold(page.Host, host) {
		return true
	}
	port := cmp.Or(page.Port(), map[string]string{"http": "80", "https": "443"}[page.Scheme])
	names := []string{page.Hostname()}
	if names[0] == "localhost" {
		names = append(names, "127.0.0.1", "::1")
	}
	return page.Scheme == s.scheme() && slices.ContainsFunc(members, func(address string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(net.JoinHostPort(name, port), address) })
	})
}

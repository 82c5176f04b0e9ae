package testkit

import (
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"
)

// Get fetches a path over plain HTTP, on a connection of its own.
func Get(t testing.TB, address, path string) (status int, body string) {
	t.Helper()
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: time.Minute}
	resp, err := client.Get("http://" + address + path)
	if err != nil {
		t.Fatal(err)
	}
	defer resp.Body.Close()
	text, err := io.ReadAll(resp.Body)
	if err != nil {
		t.Fatal(err)
	}
	return resp.StatusCode, string(text)
}

// Scrape returns a member's metrics by series, such as `graft_connections{protocol="grpc"}`.
func Scrape(t testing.TB, address string) map[string]float64 {
	t.Helper()
	status, body := Get(t, address, "/metrics")
	if status != http.StatusOK {
		t.Fatalf("/metrics gave %d: %s", status, body)
	}
	values := map[string]float64{}
	for line := range strings.Lines(body) {
		if at := strings.LastIndexByte(line, ' '); line[0] != '#' {
			value, err := strconv.ParseFloat(strings.TrimSpace(line[at+1:]), 64)
			if err != nil {
				t.Fatal(err)
			}
			values[line[:at]] = value
		}
	}
	return values
}

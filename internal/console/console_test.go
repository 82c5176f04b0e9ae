package console

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"
)

func request(t *testing.T, files fstest.MapFS, method, path, etag string) *httptest.ResponseRecorder {
	t.Helper()
	r := httptest.NewRequestWithContext(t.Context(), method, path, nil)
	r.Header.Set("If-None-Match", etag)
	w := httptest.NewRecorder()
	newHandler(files).ServeHTTP(w, r)
	return w
}

func bundled(script string) fstest.MapFS {
	return fstest.MapFS{
		"assets/unbundled.html":    {Data: []byte("no console")},
		"assets/bundle/index.html": {Data: []byte("page")},
		"assets/bundle/console.js": {Data: []byte(script)},
	}
}

func TestServesOnlyTheBundle(t *testing.T) {
	for _, c := range []struct {
		method, path string
		status       int
		kind, body   string
	}{
		{"GET", "/", 200, "text/html", "page"},
		{"GET", "/console.js", 200, "text/javascript", "script"},
		{"GET", "/other", 404, "text/plain", "not found"},
		{"GET", "/../unbundled.html", 404, "text/plain", "not found"},
		{"POST", "/", 405, "text/plain", "/v1/query"},
	} {
		w := request(t, bundled("script"), c.method, c.path, "")
		kind := w.Header().Get("Content-Type")
		if w.Code != c.status || !strings.HasPrefix(kind, c.kind) || !strings.Contains(w.Body.String(), c.body) {
			t.Errorf("%s %s = %d, %s, %q; want %d, %s, %q", c.method, c.path, w.Code, kind, w.Body, c.status, c.kind, c.body)
		}
	}
}

func TestCachedFileLastsUntilItChanges(t *testing.T) {
	etag := request(t, bundled("old"), "GET", "/console.js", "").Header().Get("ETag")
	for script, want := range map[string]int{"old": http.StatusNotModified, "new": http.StatusOK} {
		if got := request(t, bundled(script), "GET", "/console.js", etag).Code; got != want {
			t.Errorf("the %s script: status %d, want %d", script, got, want)
		}
	}
}

func TestPageWithoutBundleSaysHowToAddIt(t *testing.T) {
	page, err := assets.ReadFile("assets/unbundled.html")
	if err != nil {
		t.Fatal(err)
	}
	w := request(t, fstest.MapFS{"assets/unbundled.html": {Data: page}}, "GET", "/", "")
	if w.Code != http.StatusOK || !strings.Contains(w.Body.String(), "make build") {
		t.Errorf("status %d, page %q", w.Code, w.Body)
	}
}

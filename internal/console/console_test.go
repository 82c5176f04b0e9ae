package console

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"
)

func request(t *testing.T, files fstest.MapFS, path, etag string) *httptest.ResponseRecorder {
	t.Helper()
	r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil)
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
		path       string
		status     int
		kind, body string
	}{
		{"/", 200, "text/html", "page"},
		{"/console.js", 200, "text/javascript", "script"},
		{"/other", 404, "text/plain", "Its console is at /"},
		{"/../unbundled.html", 404, "text/plain", "Its console is at /"},
	} {
		w := request(t, bundled("script"), c.path, "")
		kind := w.Header().Get("Content-Type")
		if w.Code != c.status || !strings.HasPrefix(kind, c.kind) || !strings.Contains(w.Body.String(), c.body) {
			t.Errorf("%s = %d, %s, %q; want %d, %s, %q", c.path, w.Code, kind, w.Body, c.status, c.kind, c.body)
		}
	}
}

func TestCachedFileLastsUntilItChanges(t *testing.T) {
	etag := request(t, bundled("old"), "/console.js", "").Header().Get("ETag")
	for script, want := range map[string]int{"old": http.StatusNotModified, "new": http.StatusOK} {
		if got := request(t, bundled(script), "/console.js", etag).Code; got != want {
			t.Errorf("the %s script: status %d, want %d", script, got, want)
		}
	}
}

func TestPageWithoutBundleSaysHowToAddIt(t *testing.T) {
	page, err := assets.ReadFile("assets/unbundled.html")
	if err != nil {
		t.Fatal(err)
	}
	w := request(t, fstest.MapFS{"assets/unbundled.html": {Data: page}}, "/", "")
	if w.Code != http.StatusOK || !strings.Contains(w.Body.String(), "make build") {
		t.Errorf("status %d, page %q", w.Code, w.Body)
	}
}

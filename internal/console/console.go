// Package console serves the browser console. Its sources are in web, from where
// `make build` bundles them into assets/bundle.
package console

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"time"
)

//go:embed assets
var assets embed.FS

// Handler serves the console's page at "/" and its files beside it. In a build
// without the bundle, the page says how to add it.
func Handler() http.Handler {
	return newHandler(assets)
}

func newHandler(files fs.FS) http.Handler {
	// The system's table of types may be missing or wrong, and browsers refuse a script of the wrong type.
	types := map[string]string{
		".html": "text/html; charset=utf-8",
		".js":   "text/javascript; charset=utf-8",
		".css":  "text/css; charset=utf-8",
		".txt":  "text/plain; charset=utf-8",
		".svg":  "image/svg+xml",
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name, content, err := read(files, r.URL.Path)
		if err != nil {
			http.Error(w, "This is the client port of a Graft member. Its console is at /, and it serves /v1/query, /v1/status, /metrics, /healthz and /readyz.",
				http.StatusNotFound)
			return
		}
		w.Header().Set("Content-Type", types[path.Ext(name)])
		w.Header().Set("Cache-Control", "no-cache")
		w.Header().Set("ETag", fmt.Sprintf(`"%x"`, sha256.Sum256(content)))
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
	})
}

// read returns the name and the content of the file that a URL's path stands for.
func read(files fs.FS, urlPath string) (name string, content []byte, err error) {
	name = "assets/bundle" + urlPath
	if urlPath == "/" {
		name += "index.html"
		if _, err := fs.Stat(files, name); err != nil {
			name = "assets/unbundled.html"
		}
	}
	content, err = fs.ReadFile(files, name)
	return name, content, err
}

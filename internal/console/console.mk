# Bundles the console into the folder that internal/console embeds. Without npm, or
# with NPM= on the command line, the programs build without it.
NPM         ?= $(shell command -v npm)
WEB         := internal/console/web
WEB_BUNDLE  := internal/console/assets/bundle/index.html
# Written last, so an install that broke off is made again. Being a go.mod, it also
# keeps Go's tools out of the folder.
WEB_MODULES := $(WEB)/node_modules/go.mod

.PHONY: console lint-console test-console clean-console

build dist: console
lint: lint-console
clean: clean-console

ifeq ($(NPM),)
console:
	@echo "Not building the console, which needs Node.js and npm."
else
console: $(WEB_BUNDLE)
endif

$(WEB_MODULES): $(WEB)/package.json $(WEB)/package-lock.json
	cd $(WEB) && npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier
	echo 'module node_modules' >$@

$(WEB_BUNDLE): $(WEB_MODULES) $(WEB)/bundle.js $(wildcard $(WEB)/src/* $(WEB)/src/*/*)
	cd $(WEB) && node bundle.js

lint-console: $(WEB_MODULES)
	cd $(WEB) && node_modules/.bin/tsc --noEmit

test-console: $(WEB_BUNDLE)
	CGO_ENABLED=0 go test -vet=off -tags console -count=1 -parallel 3 -run Browser ./internal/console

clean-console:
	rm -rf $(WEB)/node_modules $(dir $(WEB_BUNDLE))

# Installs the pinned clients and Python linters under bin/drivers. Each .done file
# is written last, so an install that broke off is made again.
CLIENTS := bin/drivers
PIP     := $(CLIENTS)/python/pip

.PHONY: driver-clients $(CLIENTS)/go/example

driver-clients: $(CLIENTS)/python/libraries.done $(CLIENTS)/java/classes.done $(CLIENTS)/python/driver.done \
	$(CLIENTS)/javascript.done $(CLIENTS)/go/example

# One pip serves all environments, since installing it takes longer than most of them.
$(PIP).done:
	python3 -m venv --clear $(PIP)
	touch $@

# Makes the environment that the target is named after, with the packages that the first prerequisite lists.
define install-python
	python3 -m venv --clear --without-pip $(basename $@)
	$(PIP)/bin/python -m pip --python $(basename $@)/bin/python install --quiet --no-deps --no-compile --only-binary :all: -r $<
endef

$(CLIENTS)/python/%.done: drivers/python/%.txt $(PIP).done
	$(install-python)
	touch $@

$(CLIENTS)/javascript.done: drivers/javascript/package.json drivers/javascript/package-lock.json
	mkdir -p $(basename $@)
	cp $^ $(basename $@)
	cd $(basename $@) && npm ci --ignore-scripts --no-audit --no-fund --no-update-notifier
	touch $@

$(CLIENTS)/java/jars.done: drivers/java/pom.xml
	rm -rf $(basename $@)
	MAVEN_OPTS="-XX:TieredStopAtLevel=1 $$MAVEN_OPTS" \
		mvn --batch-mode --quiet -f $< dependency:copy-dependencies -DoutputDirectory="$(CURDIR)/$(basename $@)"
	touch $@

$(CLIENTS)/java/classes.done: $(wildcard drivers/java/*.java examples/java/*.java) $(CLIENTS)/java/jars.done
	rm -rf $(basename $@)
	javac -J-XX:TieredStopAtLevel=1 --release 17 -encoding UTF-8 -proc:none -cp '$(@D)/jars/*' -d $(basename $@) $(filter %.java,$^)
	touch $@

$(CLIENTS)/go/example:
	CGO_ENABLED=0 go build -buildvcs=false -o $@ ./examples/go

package systems

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/proc"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/internal/loopback"
)

// Neo4jOptions adjusts a Neo4j.
type Neo4jOptions struct {
	// PreTouch has the JVM touch its heap at once, as Neo4j's own configuration does. It slows the start, and spares queries.
	PreTouch bool
	// Patient lifts QueryLimit.
	Patient bool
}

// javaArguments has the flags that bear on speed in the neo4j.conf of Neo4j's own packages.
func javaArguments(env suite.Env, more ...string) []string {
	heap := map[bool]string{true: "1g", false: "3g"}[env.Quick]
	return append([]string{
		"-Xms" + heap, "-Xmx" + heap, "-XX:+UseG1GC", "-XX:+DisableExplicitGC", "-XX:+UnlockExperimentalVMOptions", "-XX:+TrustFinalNonStaticFields",
		"-Djdk.nio.maxCachedBufferSize=1024", "-Dio.netty.tryReflectionSetAccessible=true",
		"--add-opens=java.base/java.nio=ALL-UNNAMED", "--add-opens=java.base/java.io=ALL-UNNAMED", "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
		"-cp", filepath.Join(env.Peers, "neo4j/classes") + ":" + filepath.Join(env.Peers, "neo4j/jars/*"),
	}, more...)
}

func configureNeo4j(home string, opts Neo4jOptions) error {
	settings := "server.memory.pagecache.size=3g\ndbms.usage_report.enabled=false\n"
	if !opts.Patient {
		settings += fmt.Sprintf("db.transaction.timeout=%v\n", QueryLimit)
	}
	return errors.Join(os.MkdirAll(home, 0o755), os.WriteFile(filepath.Join(home, "neo4j.conf"), []byte(settings), 0o600))
}

// Neo4jHome returns the kept home of a Neo4j that has a dataset, loaded by neo4j-admin.
func Neo4jHome(ctx context.Context, env suite.Env, d *dataset.Dataset) (string, error) {
	return d.Derived("neo4j", func(home string) error {
		if err := importIntoNeo4j(ctx, env, d, home); err != nil {
			return err
		}
		var statements []string
		for _, t := range d.Tables {
			for _, property := range t.Unique() {
				statements = append(statements, fmt.Sprintf("CREATE CONSTRAINT FOR (n:%s) REQUIRE n.%s IS UNIQUE", t.Name, property))
			}
		}
		server, err := StartNeo4j(ctx, env, home, Neo4jOptions{Patient: true})
		if err != nil {
			return err
		}
		defer server.Close()
		return RunAll(ctx, server, append(statements, "CALL db.awaitIndexes()", "CALL db.prepareForReplanning()")...)
	})
}

func importIntoNeo4j(ctx context.Context, env suite.Env, d *dataset.Dataset, home string) error {
	if err := configureNeo4j(home, Neo4jOptions{}); err != nil {
		return err
	}
	args := javaArguments(env, "org.neo4j.cli.AdminTool", "database", "import", "full", "neo4j", "--id-type=integer", "--report-file="+home+"/import.report")
	for _, t := range d.Tables {
		args = append(args, fmt.Sprintf("--%s=%s=%s", map[bool]string{true: "relationships", false: "nodes"}[t.HasEdges()], t.Name, d.File(t)))
	}
	importer, err := proc.Start(ctx, home+"/import.log", []string{"NEO4J_HOME=" + home, "NEO4J_CONF=" + home}, "java", args...)
	if err != nil {
		return err
	}
	<-importer.Exited()
	return importer.Err()
}

// StartNeo4j runs the Neo4j in a home folder, which may be new, and connects to it.
func StartNeo4j(ctx context.Context, env suite.Env, home string, opts Neo4jOptions) (System, error) {
	ports, err := proc.FreePorts(1)
	if err := errors.Join(err, configureNeo4j(home, opts)); err != nil {
		return nil, err
	}
	args := javaArguments(env, "Serve", home, strconv.Itoa(ports[0]))
	if opts.PreTouch {
		args = append([]string{"-XX:+AlwaysPreTouch"}, args...)
	}
	process, err := proc.Start(ctx, home+"/console.log", nil, "java", args...)
	if err != nil {
		return nil, err
	}
	address := loopback.Address(ports[0])
	if err := awaitPort(ctx, process, address); err != nil {
		process.Kill()
		return nil, err
	}
	server, err := overBolt(ctx, neo4jProcess{process}, address)
	if err != nil {
		return nil, err
	}
	// The port may open before the database does.
	if err := proc.Await(ctx, 5*time.Minute, []*proc.Process{process}, func(ctx context.Context) error { return RunAll(ctx, server, "RETURN 1") }); err != nil {
		server.Close()
		return nil, err
	}
	return server, nil
}

type neo4jProcess struct{ *proc.Process }

// Close lets Neo4j shut down, so that its next start needs no recovery.
func (p neo4jProcess) Close() { p.Stop() }

package systems

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/proc"
	"github.com/graftdb/graft/bench/internal/suite"
	"github.com/graftdb/graft/internal/loopback"
)

const falkorGraph = "graph"

type falkor struct {
	*proc.Process
	client *redis.Client
}

// OpenFalkor starts FalkorDB, which holds all in memory, and loads a dataset into it.
func OpenFalkor(ctx context.Context, env suite.Env, d *dataset.Dataset) (System, error) {
	dir, err := os.MkdirTemp(env.Work, "falkordb")
	if err != nil {
		return nil, err
	}
	ports, err := proc.FreePorts(1)
	if err != nil {
		return nil, err
	}
	programs := filepath.Join(env.Peers, "falkordb")
	process, err := proc.Start(ctx, dir+"/log", nil, programs+"/redis-server",
		"--bind", "127.0.0.1", "--port", strconv.Itoa(ports[0]), "--dir", dir, "--save", "",
		"--loadmodule", programs+"/falkordb.so", "RESULTSET_SIZE", "-1", "CMD_INFO", "no")
	if err != nil {
		return nil, err
	}
	address := loopback.Address(ports[0])
	f := falkor{process, redis.NewClient(&redis.Options{Addr: address, Protocol: 2, ReadTimeout: -1, MaxRetries: -1, DisableIdentity: true})}
	if err = awaitPort(ctx, process, address); err == nil {
		err = f.load(ctx, d)
	}
	if err != nil {
		defer f.Close()
		return nil, errors.Join(err, process.Err())
	}
	return f, nil
}

// Run returns the "internal execution time" that ends each reply.
func (f falkor) Run(ctx context.Context, query string, parameters dataset.Parameters, keep func([]any)) (time.Duration, error) {
	prefix := "CYPHER "
	for name, parameter := range parameters {
		prefix += fmt.Sprintf("%s=%#v ", name, parameter)
	}
	if len(parameters) > 0 {
		query = prefix + query
	}
	reply, err := f.client.Do(ctx, "GRAPH.RO_QUERY", falkorGraph, query, "--compact", "TIMEOUT", QueryLimit.Milliseconds()).Slice()
	if err != nil {
		return 0, err
	} else if failure, failed := reply[len(reply)-1].(error); failed {
		return 0, failure
	}
	if keep != nil {
		for _, row := range reply[1].([]any) {
			var cells []any
			for _, typeAndValue := range row.([]any) {
				cells = append(cells, typeAndValue.([]any)[1])
			}
			keep(cells)
		}
	}
	statistics, milliseconds := reply[2].([]any), 0.0
	_, err = fmt.Sscanf(statistics[len(statistics)-1].(string), "Query internal execution time: %f milliseconds", &milliseconds)
	return seconds(milliseconds / 1000), err
}

func (f falkor) Close() {
	_ = f.client.Close()
	f.Kill()
}

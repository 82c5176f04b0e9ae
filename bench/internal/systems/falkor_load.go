package systems

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/graftdb/graft/bench/internal/dataset"
	"github.com/graftdb/graft/bench/internal/proc"
)

// The tags of values in GRAPH.BULK, the command behind FalkorDB's bulk loader.
const bulkText, bulkInteger = 3, 4

// bulkBytes is about the most that one command carries, as with that loader.
const bulkBytes = 64 << 20

func (f falkor) load(ctx context.Context, d *dataset.Dataset) error {
	// FalkorDB numbers nodes from 0, in the order in which they come.
	first, nodes := map[string]int64{}, 0
	for i, t := range d.Tables {
		if !t.HasEdges() {
			first[t.Name], nodes = int64(nodes), nodes+t.Rows
		}
		if err := f.loadTable(ctx, d, t, first, i == 0); err != nil {
			return fmt.Errorf("loading %s: %w", t.Name, err)
		}
	}
	for _, t := range d.Tables {
		for _, property := range t.Unique() {
			if err := f.client.Do(ctx, "GRAPH.QUERY", falkorGraph, fmt.Sprintf("CREATE INDEX FOR (n:%s) ON (n.%s)", t.Name, property)).Err(); err != nil {
				return err
			}
		}
	}
	return proc.Await(ctx, 10*time.Minute, []*proc.Process{f.Process}, func(ctx context.Context) error {
		var unbuilt error
		_, err := f.Run(ctx, "CALL db.indexes() YIELD label, status WHERE status <> 'OPERATIONAL' RETURN label", nil, func(row []any) {
			unbuilt = fmt.Errorf("the index on %v is not built", row[0])
		})
		return errors.Join(err, unbuilt)
	})
}

func (f falkor) loadTable(ctx context.Context, d *dataset.Dataset, t dataset.Table, first map[string]int64, begin bool) error {
	columns, endpoints := append([]dataset.Column{{Name: "id"}}, t.Columns...), []int64(nil)
	if t.HasEdges() {
		columns, endpoints = t.Columns, []int64{first[t.From], first[t.To]}
	}
	blob := binary.LittleEndian.AppendUint32([]byte(t.Name+"\x00"), uint32(len(columns)))
	for _, c := range columns {
		blob = append(blob, c.Name+"\x00"...)
	}
	header, rows := len(blob), 0
	send := func() error {
		args := []any{"GRAPH.BULK", falkorGraph}
		if begin {
			args = append(args, "BEGIN")
		}
		if t.HasEdges() {
			args = append(args, 0, rows, 0, 1, blob)
		} else {
			args = append(args, rows, 0, 1, 0, blob)
		}
		blob, rows, begin = blob[:header], 0, false
		return f.client.Do(ctx, args...).Err()
	}
	err := d.Scan(t, func(cells []string) (err error) {
		if len(blob) > bulkBytes {
			if err := send(); err != nil {
				return err
			}
		}
		rows++
		blob, err = appendBulkRow(blob, cells, endpoints, columns)
		return err
	})
	if err != nil {
		return err
	}
	return send()
}

// appendBulkRow adds the first id of each endpoint's label to the leading cells.
func appendBulkRow(blob []byte, cells []string, endpoints []int64, columns []dataset.Column) ([]byte, error) {
	for i, cell := range cells {
		if i >= len(endpoints) && columns[i-len(endpoints)].Text {
			blob = append(append(append(blob, bulkText), cell...), 0)
			continue
		}
		n, err := strconv.ParseInt(cell, 10, 64)
		if err != nil {
			return nil, err
		}
		if i < len(endpoints) {
			n += endpoints[i]
		} else {
			blob = append(blob, bulkInteger)
		}
		blob = binary.LittleEndian.AppendUint64(blob, uint64(n))
	}
	return blob, nil
}

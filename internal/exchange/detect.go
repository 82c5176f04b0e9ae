package exchange

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// detect tells a file's format from how it starts. Text is CSV. The name decides
// only where the content fits nothing, so that the format can say what is wrong.
func detect(path string) (Format, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	head := make([]byte, 64)
	n, err := io.ReadFull(file, head)
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return "", err
	}
	head = head[:n]
	utf16 := bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff"))
	binary := !utf16 && bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' })
	if c, found := findCodec(func(c codec) bool { return c.magic != "" && bytes.HasPrefix(head, []byte(c.magic)) }); found && binary {
		return c.name, nil
	}
	if bytes.HasPrefix(head, []byte("LORACOL1")) {
		return "", fmt.Errorf("%s is in LoraDB's later, columnar format; Graft reads only LORASNAP, which LoraDB wrote before v0.6.0", path)
	}
	if c, found := codecByName(path); found && c.magic != "" && (binary || n <= len(c.magic)) {
		return c.name, nil
	}
	return CSV, nil
}

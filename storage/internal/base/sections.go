package base

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"unsafe"

	"github.com/graftdb/graft/storage/internal/crc"
)

// A section file is a series of arrays, each padded to 8 bytes; then each
// one's length in bytes as a u64; then the CRC32C of all that.

const checksumBytes = 4

var errDamaged = errors.New("damaged: wrong length or checksum")

// bytesOf returns the memory of items, which must hold no pointers.
func bytesOf[T any](items []T) []byte {
	var item T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), len(items)*int(unsafe.Sizeof(item)))
}

// into makes an array point at the section that it is given.
func into[T any](array *[]T) func([]byte) {
	return func(section []byte) {
		var item T
		if n := len(section) / int(unsafe.Sizeof(item)); n > 0 {
			*array = unsafe.Slice((*T)(unsafe.Pointer(&section[0])), n)
		}
	}
}

func parseSections(data []byte, receivers ...func([]byte)) error {
	end := len(data) - checksumBytes
	if end < 0 || crc.Update(0, data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return errDamaged
	}
	return cutSections(data, receivers...)
}

// cutSections is parseSections without the checksum, so it touches only the end of data.
func cutSections(data []byte, receivers ...func([]byte)) error {
	end := len(data) - checksumBytes
	tableAt := end - 8*len(receivers)
	if tableAt < 0 || tableAt%8 != 0 {
		return errDamaged
	}
	rest := data[:tableAt]
	for i, receive := range receivers {
		length := binary.LittleEndian.Uint64(data[tableAt+8*i:])
		if length > uint64(len(rest)) {
			return errDamaged
		}
		receive(rest[:length])
		rest = rest[(length+7)&^7:]
	}
	return nil
}

// A sectionWriter keeps its first error for finish.
type sectionWriter struct {
	file     io.Writer
	buffer   *bufio.Writer
	checksum *checksum
	length   uint64 // of the current section
	lengths  []uint64
}

func newSectionWriter(file io.Writer) *sectionWriter {
	sum := new(checksum)
	return &sectionWriter{file: file, checksum: sum, buffer: bufio.NewWriterSize(io.MultiWriter(file, sum), 64<<10)}
}

type checksum uint32

func (c *checksum) Write(data []byte) (int, error) {
	*c = checksum(crc.Update(uint32(*c), data))
	return len(data), nil
}

func (w *sectionWriter) write(data []byte) {
	_, _ = w.buffer.Write(data)
	w.length += uint64(len(data))
}

func (w *sectionWriter) align() {
	var zeros [7]byte
	w.write(zeros[:-w.length&7])
}

// endSection ends the current section with last.
func (w *sectionWriter) endSection(last []byte) {
	w.write(last)
	w.lengths = append(w.lengths, w.length)
	w.align()
	w.length = 0
}

func (w *sectionWriter) finish() error {
	w.write(bytesOf(w.lengths))
	if err := w.buffer.Flush(); err != nil {
		return err
	}
	_, err := w.file.Write(binary.LittleEndian.AppendUint32(nil, uint32(*w.checksum)))
	return err
}

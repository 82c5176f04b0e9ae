package exchange

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/packed"
)

var bzip2Magic = regexp.MustCompile(`^BZh[1-9]1AY&SY`)

// detect tells a file's format from how it starts, unless opts has it. The name
// decides only where the content leaves it open, or fits nothing, so that the
// format can say what is wrong.
func detect(path string, opts ReadOptions) (Format, error) {
	head, err := readHead(path, 512)
	if err != nil {
		return "", err
	}
	if err := refuseContainer(string(head)); err != nil {
		return "", err
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06")) {
		return XLSX, checkWorkbook(path)
	}
	if opts.Format != "" {
		c, err := opts.Format.codec()
		return c.name, err
	}
	utf16 := bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff"))
	binary := !utf16 && bytes.ContainsFunc(head[:min(len(head), 64)], func(r rune) bool { return r < '\t' })
	if c, found := findCodec(func(c codec) bool { return c.magic != "" && bytes.HasPrefix(head, []byte(c.magic)) }); found && binary {
		return c.name, nil
	}
	named, _ := codecByName(path)
	if named.magic != "" && (binary || len(head) <= len(named.magic)) {
		return named.name, nil
	}
	sample, err := sampleText(path, opts.Encoding)
	if err != nil {
		return "", err
	}
	return detectText(sample, named.name, opts.TableOptions)
}

func readHead(path string, size int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, size))
}

// refuseContainer says what to do with a kind of file that is not read.
func refuseContainer(head string) error {
	const tarMagicOffset = 257
	tarMagic := head[min(len(head), tarMagicOffset):]
	_, compressed := packed.Of([]byte(head))
	switch starts := func(magic string) bool { return strings.HasPrefix(head, magic) }; {
	case compressed:
		return format.Invalidf("this is compressed twice; unpack it once yourself")
	case strings.HasPrefix(tarMagic, "ustar\x00") || strings.HasPrefix(tarMagic, "ustar  \x00"):
		return format.Invalidf("this is a tar archive; unpack it with 'tar -xf', and name the folder or the files")
	case bzip2Magic.MatchString(head):
		return format.Invalidf("bzip2 is not read; unpack it with 'bunzip2', or pipe 'bzcat FILE' to the input -")
	case starts("\xfd7zXZ\x00"):
		return format.Invalidf("xz is not read; unpack it with 'unxz', or pipe 'xzcat FILE' to the input -")
	case starts("7z\xbc\xaf\x27\x1c"):
		return format.Invalidf("this is a 7-Zip archive; unpack it, and name the folder or the files")
	case starts("\xd0\xcf\x11\xe0"):
		return format.Invalidf("this is an old .xls workbook, or one with a password; save it as .xlsx with no password, or as CSV")
	case starts("LORACOL1"):
		return errors.New("this is LoraDB's later, columnar format; Graft reads only LORASNAP, which LoraDB wrote before v0.6.0")
	}
	return nil
}

// checkWorkbook refuses a zip file that is no .xlsx workbook.
func checkWorkbook(path string) error {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return format.Invalidf("this zip archive or workbook is damaged or cut short (%v); fetch or save it again", format.WithoutPath(err))
	}
	defer archive.Close()
	for _, file := range archive.File {
		switch strings.ReplaceAll(strings.ToLower(file.Name), `\`, "/") {
		case "xl/workbook.xml":
			return nil
		case "xl/workbook.bin":
			return format.Invalidf("a binary workbook (.xlsb) is not read; save it as .xlsx or CSV")
		case "meta-inf/manifest.xml":
			return format.Invalidf("an OpenDocument file (.ods) is not read; save it as .xlsx or CSV")
		}
	}
	return format.Invalidf("this is a zip archive, and no workbook; unpack it with 'unzip', and name the folder or the files")
}

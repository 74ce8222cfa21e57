package fm8502

import (
	"io"

	"piton-lsp/internal/shared/imagefile"
)

// maxImageBits is the width of an address in the largest memory that ReadImage accepts.
const maxImageBits = imagefile.MaxBits

// ReadImage reads an image from a JSON object with the keys "registers", "flags" and "memory".
// Other keys are ignored. The text is UTF-8, unless a byte-order mark says UTF-16.
// An error names its line and column. More than 2^26 words of memory are refused.
func ReadImage(r io.Reader) (Image, error) {
	return readImage(r, maxImageBits)
}

func readImage(r io.Reader, maxBits int) (Image, error) {
	file, err := imagefile.Read(r, maxBits)
	if err == nil {
		err = file.CheckRegisters(len(Image{}.Registers))
	}
	if err != nil {
		return Image{}, err
	}
	return Image{[8]uint32(file.Registers), Flags(file.Flags), file.Memory}, nil
}

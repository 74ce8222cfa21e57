package target

import (
	"bufio"
	"fmt"
	"io"

	"piton-lsp/backend/fm8502"
	"piton-lsp/internal/shared/imagefile"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/piton"
)

// ReadImage reads what link --json printed. The choice stands in for a target or a load address that
// the file does not record, and may not contradict one that it does.
func ReadImage(r io.Reader, choice piton.Target) (Image, error) {
	file, err := imagefile.Read(r, imagefile.MaxBits)
	if err != nil {
		return Image{}, err
	}
	// A name that is not a target's is passed over, as any other key is.
	var recorded targetchoice.Choice
	_ = targetchoice.SetName(&recorded, file.Target)
	if choice.Name != "" && recorded.Name != "" && choice.Name != recorded.Name {
		return Image{}, fmt.Errorf("the image is for %s, not %s; link the source again for that target", Chosen(recorded).Name(), Chosen(choice).Name())
	}
	if file.LoadAddress != "" && targetchoice.Combine(recorded, choice).Name == targetchoice.FM9001Name {
		err = targetchoice.SetLoadAddress(&recorded, file.LoadAddress)
	}
	if err != nil {
		return Image{}, err
	}
	if choice.HasLoadAddress && recorded.HasLoadAddress && choice.LoadAddress != recorded.LoadAddress {
		return Image{}, fmt.Errorf("the image was linked for address %d, not %d; link the source again to move it", recorded.LoadAddress, choice.LoadAddress)
	}
	choice = targetchoice.Combine(choice, recorded)
	if err := targetchoice.Check(choice); err != nil {
		return Image{}, err
	}
	image := Image{Target: Chosen(choice), Flags: fm8502.Flags(file.Flags), Memory: file.Memory}
	if err := file.CheckRegisters(len(image.Target.RegisterNames())); err != nil {
		return Image{}, err
	}
	if uint64(image.End()) > 1<<32 {
		return Image{}, fmt.Errorf("at address %d the image runs past the end of memory; the highest load address that fits is %d", choice.LoadAddress, 1<<32-uint64(len(image.Memory)))
	}
	copy(image.Registers[:], file.Registers)
	return image, nil
}

// WriteHex writes an image's memory for Verilog's $readmemh. That cannot set registers, so comments give them.
func (im Image) WriteHex(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "// %s core image: %d words of 32 bits. Start with the flags clear, and these registers:\n", im.Target.Name(), len(im.Memory))
	for i, name := range im.Target.RegisterNames() {
		fmt.Fprintf(out, "//   %2d  %-3s  %08x\n", i, name, im.Registers[i])
	}
	fmt.Fprintf(out, "@%08x\n", im.Target.LoadAddress())
	for _, word := range im.Memory {
		fmt.Fprintf(out, "%08x\n", word)
	}
	return out.Flush()
}

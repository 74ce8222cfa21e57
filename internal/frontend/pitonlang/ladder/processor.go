package ladder

import (
	"piton-lsp/backend/fm8502"
	"piton-lsp/internal/shared/sparse"
	"piton-lsp/internal/shared/target"
)

// A Processor is the machine M: the target's CPU, with a record of its writes that makes copies cheap.
type Processor struct {
	Target target.Target
	// Registers go by the target's own numbers.
	Registers [16]uint32
	Flags     fm8502.Flags
	// Instructions counts those executed.
	Instructions uint64

	// loaded is the core image at the start. changed holds each word's present value xor its value in
	// loaded. So it is 0 wherever nothing has changed.
	loaded  target.Image
	changed sparse.Array[uint32]
	// cpu is made from the fields above when it is first needed.
	cpu    target.CPU
	stored [1]WordWrite
}

// A WordWrite is one store to M's memory.
type WordWrite struct{ Address, Old, New uint32 }

func newProcessor(image target.Image) *Processor {
	return &Processor{Target: image.Target, Registers: image.Registers, Flags: image.Flags, loaded: image}
}

func (m *Processor) clone() *Processor {
	clone := *m
	clone.changed, clone.cpu = m.changed.Clone(), nil
	return &clone
}

// PC returns the program counter.
func (m *Processor) PC() uint32 { return m.Registers[m.Target.PC()] }

// Word returns the word at an address.
func (m *Processor) Word(address uint32) uint32 {
	if m.cpu != nil {
		return m.cpu.Image().Word(address)
	}
	return m.loaded.Word(address) ^ m.changed.Get(int(address))
}

// Loaded returns the core image at the start of the run.
func (m *Processor) Loaded() target.Image { return m.loaded }

// Image returns the present state. Its memory is valid until the next step.
func (m *Processor) Image() target.Image {
	if m.Instructions == 0 {
		return m.loaded
	}
	return m.running().Image()
}

func (m *Processor) running() target.CPU {
	if m.cpu == nil {
		image := m.loaded
		image.Registers, image.Flags = m.Registers, m.Flags
		cpu := m.Target.NewCPU(image)
		sparse.Differences(sparse.Array[uint32]{}, m.changed, func(address int) {
			_ = cpu.Store(uint32(address), m.Word(uint32(address))) // a CPU has stored there before
		})
		m.cpu = cpu
	}
	return m.cpu
}

// step executes one instruction, and returns its store, if it has one.
func (m *Processor) step() ([]WordWrite, error) {
	cpu := m.running()
	address, stores := cpu.NextStore()
	var old uint32
	if stores {
		old = m.Word(address)
	}
	if err := cpu.Step(); err != nil {
		return nil, err
	}
	m.Instructions++
	image := cpu.Image()
	m.Registers, m.Flags = image.Registers, image.Flags
	if !stores {
		return nil, nil
	}
	m.stored[0] = WordWrite{address, old, image.Word(address)}
	m.changed.Set(int(address), m.stored[0].New^m.loaded.Word(address))
	return m.stored[:], nil
}

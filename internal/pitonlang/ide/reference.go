package ide

import (
	"piton-lsp/internal/language"
	"piton-lsp/piton"
)

// DescribeOp returns what hover says of an instruction, wherever it stands.
func DescribeOp(op piton.Op) language.Markup { return describeOp(op) }

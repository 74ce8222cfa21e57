// Package register names FM8502's registers, for both the linker and the disassembler.
package register

// Names holds each register's name by its number, as in the report's assembler.
var Names = [8]string{"PC", "CFP", "CSP", "TSP", "X", "Y", "R6", "R7"}

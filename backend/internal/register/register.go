// Package register names FM8502's registers, for both the linker and the disassembler.
//
// The names say how compiled code uses the registers: the program counter, the control stack's frame
// pointer and stack pointer, the temporary stack's pointer, and two for scratch. It never uses the last two.
package register

// Names holds each register's name by its number, as in the report's assembler.
var Names = [8]string{"PC", "CFP", "CSP", "TSP", "X", "Y", "R6", "R7"}

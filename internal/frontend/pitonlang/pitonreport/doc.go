// Package pitonreport gives the results of Piton's commands their public form: the JSON that --json
// prints and the editor commands return, and the sentences that the terminal and the editor both show.
// Each result has a type named after its subcommand, and a function that makes it, as NewRun makes Run.
package pitonreport

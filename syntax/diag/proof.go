package diag

// What became of a contract.
var (
	ContractRefuted  = define("contract-refuted", Warning)
	ContractVacuous  = define("contract-vacuous", Warning)
	ContractUnproved = define("contract-unproved", Info)
	ObsoleteTest     = define("obsolete-test", Warning)
)

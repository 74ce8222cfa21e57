return require('piton.lsp').config()

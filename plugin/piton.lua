-- The Neovim plugin is in editors/nvim, which lua/piton/init.lua puts on the runtimepath.
dofile(require('piton').folder .. '/plugin/piton.lua')

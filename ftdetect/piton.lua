-- A plugin manager that loads by file type reads this folder first. The plugin is in editors/nvim.
local clone = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h')
dofile(clone .. '/editors/nvim/ftdetect/piton.lua')

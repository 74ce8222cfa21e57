--- Makes a clone of the repository a Neovim plugin, by putting the real one, editors/nvim, on the
--- runtimepath. This is a module because init.lua may call require('piton') before plugins load.
local clone = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h:h')
local plugin = clone .. '/editors/nvim'

local entry = ',' .. vim.fn.escape(plugin, ',')
local path = ',' .. vim.o.runtimepath .. ','
if not path:find(entry .. ',', 1, true) then
  -- Before Neovim's own files, as any plugin is, so that the user's "after" folder has the last word.
  local at = path:find(',' .. vim.env.VIMRUNTIME .. ',', 1, true) or #path
  vim.o.runtimepath = (path:sub(1, at - 1) .. entry .. path:sub(at)):sub(2, -2)
end

return dofile(plugin .. '/lua/piton/init.lua')

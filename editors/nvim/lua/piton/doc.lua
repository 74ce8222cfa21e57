--- :Piton doc, which shows what "piton-lsp doc" prints.
local message = require('piton.message')
local panel = require('piton.panel')
local server = require('piton.client')

local M = {}

--- The buffer of the last page.
local page = -1

---@param name string
---@param text string
local function open(name, text)
  local window = vim.fn.bufwinid(page)
  if window == -1 then
    window = vim.api.nvim_open_win(0, false, { split = 'above', win = -1 })
  end
  page = panel.open(window, vim.trim('doc ' .. name), 'markdown')
  panel.fill(page, text)
  vim.api.nvim_set_current_win(window)
  vim.wo[window][0].wrap = true
  vim.wo[window][0].linebreak = true
  vim.api.nvim_win_set_height(window, math.min(vim.api.nvim_win_text_height(window, {}).all, math.floor(vim.o.lines / 2)))
  vim.keymap.set('n', 'q', '<Cmd>quit<CR>', { buffer = page, desc = 'Close the page' })
  message.show('q closes the page', { passing = true })
end

--- Shows the page of an instruction, an i-code opcode or a diagnostic code. With no name, it shows the index.
---@param name string
function M.show(name)
  local missing = server.missing()
  if missing then
    return message.warn(missing)
  end
  local command = { server.binary(), 'doc' }
  if name ~= '' then
    vim.list_extend(command, { '--', name })
  end
  vim.system(command, { text = true }, vim.schedule_wrap(function(answer)
    if answer.code == 0 then
      open(name, answer.stdout)
    else
      local reasons = vim.trim(answer.stderr):gsub('^piton%-lsp: ', ''):gsub('\npiton%-lsp: ', '; ')
      message.warn(reasons)
    end
  end))
end

return M

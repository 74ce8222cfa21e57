--- Shows what a program wrote, in a split under its source.
local panel = require('piton.panel')
local server = require('piton.client')

local M = {}

local most_rows = 10

--- The buffer of the last output.
local view = -1

--- The result that the output belongs to.
---@type piton.Origin?
local shown

function M.close()
  -- No buffer can be deleted while the command-line window is open.
  if vim.api.nvim_buf_is_valid(view) and vim.fn.getcmdwintype() == '' then
    vim.api.nvim_buf_delete(view, { force = true })
  end
end

--- Closes the output if it is that of a stale result.
---@param is_stale fun(origin: piton.Origin): boolean
function M.withdraw(is_stale)
  if shown and is_stale(shown) then
    M.close()
  end
end

--- Shows the output of a run. Without any, that of the run before goes.
---@param uri string
---@param text? string
---@param origin piton.Origin
function M.show(uri, text, origin)
  shown = origin
  if not text or text == '' then
    return M.close()
  end
  local window = vim.fn.bufwinid(view)
  if window == -1 then
    M.close()
    local source = math.max(vim.fn.bufwinid(server.find(uri) or -1), 0)
    window = vim.api.nvim_open_win(0, false, { split = 'below', win = source })
  end
  local name = 'output of ' .. server.file_name(uri)
  if not vim.api.nvim_buf_is_valid(view) or vim.b[view].piton_source ~= uri then
    view = panel.open(window, name, '')
    vim.wo[window][0].wrap = true
    vim.keymap.set('n', 'q', M.close, { buffer = view, desc = 'Close the output' })
  end
  -- Commands that are given here go to the source.
  vim.b[view].piton_source = uri
  panel.fill(view, text)
  local rows = vim.api.nvim_buf_line_count(view)
  vim.api.nvim_win_set_height(window, rows < most_rows and math.min(vim.api.nvim_win_text_height(window, {}).all, most_rows) or most_rows)
end

return M

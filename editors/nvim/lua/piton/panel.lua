--- Read-only scratch buffers, for listings, output, machine code and documentation.
local M = {}

local window_options = { number = false, relativenumber = false, wrap = false, spell = false, signcolumn = 'no' }

--- The columns that a source with its hints and a panel need, side by side.
local side_by_side = 120

--- Splits a window: to the right, or below if it is narrow.
---@param window integer
---@return integer new_window
function M.split(window)
  local direction = vim.api.nvim_win_get_width(window) >= side_by_side and 'right' or 'below'
  return vim.api.nvim_open_win(vim.api.nvim_win_get_buf(window), false, { split = direction, win = window })
end

--- Puts a new buffer in a window. It goes when it is hidden.
---@param window integer
---@param name string
---@param filetype string
---@return integer buffer
function M.open(window, name, filetype)
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_win_set_buf(window, buffer)
  vim.bo[buffer].bufhidden = 'wipe'
  vim.bo[buffer].undolevels = -1
  vim.bo[buffer].modeline = false
  for option, value in pairs(window_options) do
    vim.wo[window][0][option] = value
  end
  vim.bo[buffer].filetype = filetype
  -- The same panel in another tab page has the name already.
  pcall(vim.api.nvim_buf_set_name, buffer, 'piton://' .. name)
  return buffer
end

---@param buffer integer
---@param text string
function M.fill(buffer, text)
  local lines = vim.split(text:gsub('\r?\n$', ''), '\r?\n')
  -- Neovim takes any rewrite for a move of the cursor, which closes an open hover.
  if vim.deep_equal(lines, vim.api.nvim_buf_get_lines(buffer, 0, -1, false)) then
    return
  end
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, lines)
  vim.bo[buffer].modifiable = false
end

return M

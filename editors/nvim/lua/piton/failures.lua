--- Makes failures stand out. Neovim draws every inlay hint in grey, cuts a diagnostic at the window's
--- edge, and from 0.11 shows no diagnostic's text unless asked.
local message = require('piton.message')
local server = require('piton.client')

local M = {}

local api = vim.api
local hint_namespace = api.nvim_create_namespace('piton.failed_hints')
local reason_namespace = api.nvim_create_namespace('piton.reasons')
local handler_name = 'piton/reasons'
local mark = '✗'

--- The codes of diagnostics that tell of a failure: one that a command met, or one that the analysis foresees.
local met = { 'run-failed', 'test-failed' }
local foreseen = { 'certain-failure', 'stack-overflow', 'stack-underflow', 'type-mismatch' }

---@param diagnostic vim.Diagnostic
---@return boolean
local function is_failure(diagnostic)
  return vim.list_contains(met, diagnostic.code) or vim.list_contains(foreseen, diagnostic.code)
end

--- The failures to write out. Where a command has met one, the forecast would only repeat it.
---@param diagnostics vim.Diagnostic[]
---@return vim.Diagnostic[]
local function distinct_failures(diagnostics)
  local has_met = {}
  for _, diagnostic in ipairs(diagnostics) do
    has_met[diagnostic.lnum] = has_met[diagnostic.lnum] or vim.list_contains(met, diagnostic.code)
  end
  return vim.tbl_filter(function(diagnostic)
    return vim.list_contains(has_met[diagnostic.lnum] and met or foreseen, diagnostic.code)
  end, diagnostics)
end

--- Breaks a text into lines, at spaces where it can.
---@param text string
---@param width integer
---@return string[]
local function wrap(text, width)
  local lines = {}
  while text ~= '' do
    local line = message.prefix(text, width)
    if line ~= text then
      line = line:match('^(.*%S) ') or line
    end
    lines[#lines + 1] = line
    text = vim.trim(text:sub(#line + 1))
  end
  return lines
end

--- The room for text in the narrowest window of a buffer.
---@param buffer integer
---@return integer
local function text_width(buffer)
  -- The sign column may be about to open, for this very diagnostic.
  local sign_column, width = 2, vim.o.columns
  for _, window in ipairs(vim.fn.win_findbuf(buffer)) do
    local info = vim.fn.getwininfo(window)[1]
    width = math.min(width, info.width - info.textoff)
  end
  return width - sign_column
end

--- Writes each failure's reason under its line.
---@param buffer integer
---@param diagnostics vim.Diagnostic[]
local function show_reasons(_, buffer, diagnostics)
  local narrowest = 20
  for _, failure in ipairs(distinct_failures(diagnostics)) do
    local line = api.nvim_buf_get_lines(buffer, failure.lnum, failure.lnum + 1, false)[1]
    if line then
      local indent = line:match('^ *'):sub(1, narrowest)
      local lines = {}
      for i, part in ipairs(wrap(message.flatten(failure.message), math.max(text_width(buffer) - #indent - 2, narrowest))) do
        lines[i] = { { indent .. (i == 1 and mark or ' ') .. ' ' .. part, 'PitonFailure' } }
      end
      api.nvim_buf_set_extmark(buffer, reason_namespace, failure.lnum, 0, { virt_lines = lines })
    end
  end
end

--- Neovim calls this for every source of diagnostics, not only for ours.
---@param namespace integer
---@param buffer integer
local function hide_reasons(namespace, buffer)
  if vim.diagnostic.get_namespace(namespace).opts[handler_name] and api.nvim_buf_is_valid(buffer) then
    api.nvim_buf_clear_namespace(buffer, reason_namespace, 0, -1)
  end
end

--- The user's own virtual text, less the failures. With no other way to read a diagnostic, it is turned on.
---@param namespace integer
---@param buffer integer
---@return table|false
local function virtual_text(namespace, buffer)
  local config = vim.diagnostic.config() or {}
  local chosen = config.virtual_text
  if type(chosen) == 'function' then
    chosen = chosen(namespace, buffer)
  end
  local off_by_default = vim.fn.has('nvim-0.11') == 1
  if not chosen and (config.virtual_lines or not off_by_default) then
    return false
  end
  local options = type(chosen) == 'table' and chosen or {}
  return vim.tbl_extend('force', options, {
    format = function(diagnostic)
      if is_failure(diagnostic) then
        return nil
      elseif options.format then
        return options.format(diagnostic)
      end
      return diagnostic.message
    end,
  })
end

--- Takes the failures out of the inlay hints, and draws them in their own colour.
---@param buffer integer
---@param hints lsp.InlayHint[]
---@param encoding string
---@return lsp.InlayHint[] others
function M.draw_hints(buffer, hints, encoding)
  api.nvim_buf_clear_namespace(buffer, hint_namespace, 0, -1)
  local others = {}
  for _, hint in ipairs(hints) do
    local row = hint.position.line
    local failed = type(hint.label) == 'string' and vim.startswith(vim.trim(hint.label), mark)
    local line = failed and api.nvim_buf_get_lines(buffer, row, row + 1, false)[1]
    if line then
      local column = server.byte_column(line, hint.position.character, encoding)
      local text = { { ' ' }, { hint.label, 'PitonFailure' } }
      api.nvim_buf_set_extmark(buffer, hint_namespace, row, column, { virt_text = text, virt_text_pos = 'inline' })
    else
      others[#others + 1] = hint
    end
  end
  return others
end

---@param buffer integer
function M.clear_hints(buffer)
  if api.nvim_buf_is_valid(buffer) then
    api.nvim_buf_clear_namespace(buffer, hint_namespace, 0, -1)
  end
end

--- Sets up the display of a client's diagnostics.
---@param client_id integer
function M.attach(client_id)
  api.nvim_set_hl(0, 'PitonFailure', { link = 'DiagnosticError', default = true })
  if require('piton').options.inline_diagnostics == false then
    return
  end
  local namespace = vim.lsp.diagnostic.get_namespace(client_id, false)
  vim.diagnostic.handlers[handler_name] = { show = show_reasons, hide = hide_reasons }
  vim.diagnostic.config({ [handler_name] = true, virtual_text = virtual_text }, namespace)
  api.nvim_create_autocmd({ 'WinResized', 'BufWinEnter' }, {
    group = api.nvim_create_augroup('piton.failures.' .. client_id, {}),
    callback = function()
      if not vim.lsp.get_client_by_id(client_id) then
        return true
      end
      vim.diagnostic.show(namespace)
    end,
  })
end

return M

--- Listings in a split beside their source. They follow edits, and the cursor in either marks the other.
local message = require('piton.message')
local panel = require('piton.panel')
local server = require('piton.client')

local M = {}

local api = vim.api
local namespace = api.nvim_create_namespace('piton.listing')
local refresh_milliseconds = 120

local kind_names = {
  icode = 'i-code', image = 'core image', analysis = 'stack analysis', bytecode = 'byte code', pure = 'pure', piton = 'Piton', c = 'C',
  ['68000'] = '68000',
}

--- The kinds of listing that are in a language of their own.
local kind_filetypes = { pure = 'prescheme', piton = 'piton', c = 'c', ['68000'] = 'asm68k' }

---@class piton.ListingParams
---@field uri string
---@field kind string
---@field state? string

---@class piton.Block
---@field startLine integer
---@field endLine integer
---@field uri string
---@field range lsp.Range

--- The blocks of each listing, by its buffer.
---@type table<integer, piton.Block[]>
local blocks = {}

--- The buffers that have marks.
---@type table<integer, boolean>
local marked = {}

--- Marks lines, from 0, and brings the first into view in windows other than the user's.
---@param buffer integer?
---@param first integer
---@param last integer
local function mark(buffer, first, last)
  if not buffer or last >= api.nvim_buf_line_count(buffer) then
    return
  end
  api.nvim_buf_set_extmark(buffer, namespace, first, 0, { end_row = last, line_hl_group = 'PitonMatchingLines' })
  if not marked[buffer] and buffer ~= api.nvim_get_current_buf() then
    for _, window in ipairs(vim.fn.win_findbuf(buffer)) do
      -- Visiting the last line first scrolls the whole block in.
      api.nvim_win_set_cursor(window, { last + 1, 0 })
      api.nvim_win_set_cursor(window, { first + 1, 0 })
    end
  end
  marked[buffer] = true
end

--- The blocks of a source line, from 0: those that start on it, or else the innermost that pass over it.
---@param its_blocks piton.Block[]
---@param uri string
---@param line integer
---@return piton.Block[]
local function blocks_from(its_blocks, uri, line)
  local found, nearest = {}, 0
  for _, block in ipairs(its_blocks) do
    local first = block.range.start.line
    if block.uri == uri and nearest <= first and first <= line and line <= block.range['end'].line then
      found = first > nearest and {} or found
      nearest = first
      table.insert(found, block)
    end
  end
  return found
end

local function follow_cursor()
  for buffer in pairs(marked) do
    if api.nvim_buf_is_valid(buffer) then
      api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
    end
  end
  marked = {}
  local current, line = api.nvim_get_current_buf(), vim.fn.line('.') - 1
  local uri = vim.uri_from_bufnr(current)
  for listing, its_blocks in pairs(blocks) do
    local chosen = listing ~= current and blocks_from(its_blocks, uri, line) or vim.tbl_filter(function(block)
      return block.startLine <= line and line <= block.endLine
    end, its_blocks)
    for _, block in ipairs(chosen) do
      mark(listing, block.startLine, block.endLine)
      mark(server.find(block.uri), block.range.start.line, block.range['end'].line)
    end
  end
end

--- Half-typed text has no listing. The last one then stays, under a warning.
---@param listing integer
---@param answer { text?: string, blocks?: piton.Block[], error?: string }
local function fill(listing, answer)
  blocks[listing] = answer.blocks or {}
  if answer.text then
    panel.fill(listing, answer.text)
  end
  -- The bar reads a variable, because the error's text must not be taken for a format.
  vim.b[listing].piton_problem = answer.error and 'Out of date: ' .. answer.error or ''
  for _, window in ipairs(vim.fn.win_findbuf(listing)) do
    vim.wo[window][0].winbar = answer.error and '%#WarningMsg#%{b:piton_problem}%<' or ''
  end
  follow_cursor()
end

---@param listing integer
local function refresh(listing)
  local params = vim.b[listing].piton_listing
  local source, client = server.find(params.uri)
  if not client then
    return
  end
  -- Answers may come out of order, and only the last request's counts.
  local request = (vim.b[listing].piton_request or 0) + 1
  vim.b[listing].piton_request = request
  server.call(client, 'request', 'piton/listing', params, function(err, answer)
    if blocks[listing] and vim.b[listing].piton_request == request then
      fill(listing, answer or { error = err.message })
    end
  end, source)
end

local timer = assert(vim.uv.new_timer())

--- Refreshes every listing once the edits pause.
function M.refresh_soon()
  timer:start(refresh_milliseconds, 0, vim.schedule_wrap(function()
    for listing in pairs(blocks) do
      refresh(listing)
    end
  end))
end

local function watch()
  api.nvim_set_hl(0, 'PitonMatchingLines', { link = 'CursorLine', default = true })
  local group = api.nvim_create_augroup('piton.listing', {})
  api.nvim_create_autocmd({ 'CursorMoved', 'CursorMovedI', 'BufEnter' }, { group = group, callback = follow_cursor })
  api.nvim_create_autocmd({ 'TextChanged', 'TextChangedI' }, {
    group = group,
    callback = function(event)
      if require('piton').is_source(event.buf) then
        M.refresh_soon()
      end
    end,
  })
  api.nvim_create_autocmd('BufWipeout', {
    group = group,
    callback = function(event)
      if blocks[event.buf] then
        blocks[event.buf] = nil
        follow_cursor()
      end
    end,
  })
end

--- The window of a listing in this tab page, or a new one beside the source.
---@param source integer
---@return integer
local function listing_window(source)
  for listing in pairs(blocks) do
    if vim.fn.bufwinid(listing) ~= -1 then
      return vim.fn.bufwinid(listing)
    end
  end
  return panel.split(math.max(vim.fn.bufwinid(source), 0))
end

--- Explains what is at the cursor in a listing.
local function hover()
  local listing, cursor = api.nvim_get_current_buf(), api.nvim_win_get_cursor(0)
  local uri, line = vim.b.piton_listing.uri, api.nvim_get_current_line()
  local source, client = server.find(uri)
  if not client then
    return message.warn("the listing's source is no longer open")
  end
  local params = { uri = uri, line = line, character = server.protocol_column(line, cursor[2], client.offset_encoding) }
  server.call(client, 'request', 'piton/listingHover', params, function(err, answer)
    if api.nvim_get_current_buf() ~= listing or not vim.deep_equal(api.nvim_win_get_cursor(0), cursor) then
      return
    elseif err then
      message.warn(err.message)
    elseif not answer then
      message.show('Nothing to explain here')
    else
      -- Neovim would show the backslashes, and renders no HTML that they could guard against.
      local text = answer.contents.value:gsub('\\([<>])', '%1')
      local options = { focus_id = 'piton/listingHover', max_width = 80 }
      local _, window = vim.lsp.util.open_floating_preview(vim.split(text, '\n'), answer.contents.kind, options)
      vim.wo[window].linebreak = true
    end
  end, source)
end

---@param params piton.ListingParams
function M.show(params)
  local source = server.find(params.uri)
  if not source then
    return
  end
  watch()
  local name = params.state or vim.fs.basename(api.nvim_buf_get_name(source))
  local title = ('%s (%s)'):format(name, kind_names[params.kind] or params.kind)
  local listing = panel.open(listing_window(source), title, kind_filetypes[params.kind] or 'pitonlisting')
  blocks[listing] = {}
  vim.b[listing].piton_listing = params
  vim.keymap.set('n', 'K', hover, { buffer = listing, desc = 'Explain what is at the cursor' })
  refresh(listing)
end

return M

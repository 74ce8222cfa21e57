--- Starts the language server, and turns on the hints and lenses that carry its results.
local failures = require('piton.failures')
local message = require('piton.message')
local piton = require('piton')
local server = require('piton.client')

local M = {}

local group = vim.api.nvim_create_augroup('piton.lsp', {})

--- Before 0.12, lenses are fetched only when asked for.
local lenses_follow = vim.lsp.codelens.enable ~= nil

--- A handler that does something for each of the client's buffers.
---@param action fun(buffer: integer)
---@return lsp.Handler
local function for_each_buffer(action)
  return function(_, _, context)
    local client = vim.lsp.get_client_by_id(context.client_id)
    for buffer in pairs(client and client.attached_buffers or {}) do
      action(buffer)
    end
    return vim.NIL
  end
end

--- vim.lsp.codelens.refresh does nothing while an earlier request is under way, which leaves stale lenses.
---@param buffer integer
function M.refresh_lenses(buffer)
  local uri = vim.uri_from_bufnr(buffer)
  local _, client = server.find(uri)
  if lenses_follow or not client then
    return
  end
  local request = (vim.b[buffer].piton_lens_request or 0) + 1
  vim.b[buffer].piton_lens_request = request
  server.call(client, 'request', 'textDocument/codeLens', { textDocument = { uri = uri } }, function(err, lenses, context)
    if vim.api.nvim_buf_is_loaded(buffer) and vim.b[buffer].piton_lens_request == request then
      vim.lsp.codelens.on_codelens(err, lenses, context)
    end
  end, buffer)
end

--- Neovim redraws a line's hints only after an edit, and results come without one.
---@param buffer integer
local function refresh_hints(buffer)
  failures.clear_hints(buffer)
  if vim.lsp.inlay_hint.is_enabled({ bufnr = buffer }) then
    vim.lsp.inlay_hint.enable(false, { bufnr = buffer })
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
end

--- For the same reason, hints that were asked for before a result must not be drawn after it.
---@type lsp.Handler
local function on_hints(err, hints, context)
  local client = vim.lsp.get_client_by_id(context.client_id)
  for _, request in pairs(client and client.requests or {}) do
    if request.type == 'pending' and request.method == context.method and request.bufnr == context.bufnr then
      return
    end
  end
  local buffer = context.bufnr
  if client and not err and vim.api.nvim_buf_is_loaded(buffer) and vim.lsp.util.buf_versions[buffer] == context.version then
    hints = failures.draw_hints(buffer, hints or {}, client.offset_encoding)
  end
  vim.lsp.handlers[context.method](err, hints, context)
end

---@type lsp.Handler
local function on_status(_, status)
  local buffer = server.find(status.uri)
  if buffer then
    vim.b[buffer].piton_status = status.states[1] and status.states[1].summary or ''
  end
  require('piton.listing').refresh_soon()
end

--- Neovim's own handler would put a long message behind a prompt.
---@type lsp.Handler
local function on_message(_, params)
  local show = params.type <= vim.lsp.protocol.MessageType.Warning and message.warn or message.show
  show(params.message)
end

---@param buffer integer
---@param client_id integer
local function on_attach(buffer, client_id)
  failures.attach(client_id)
  vim.api.nvim_clear_autocmds({ group = group, buffer = buffer })
  vim.api.nvim_create_autocmd('LspDetach', {
    group = group,
    buffer = buffer,
    callback = function()
      failures.clear_hints(buffer)
    end,
  })
  vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  require('piton.dap').register()
  if lenses_follow then
    vim.lsp.codelens.enable(true, { bufnr = buffer })
    return
  end
  vim.api.nvim_create_autocmd({ 'TextChanged', 'InsertLeave' }, {
    group = group,
    buffer = buffer,
    callback = function()
      M.refresh_lenses(buffer)
    end,
  })
  -- The client lists the buffer as its own only once attaching is over.
  vim.schedule(function()
    if vim.api.nvim_buf_is_loaded(buffer) then
      M.refresh_lenses(buffer)
    end
  end)
end

--- The configuration for vim.lsp.config or vim.lsp.start.
---@return vim.lsp.ClientConfig
function M.config()
  local settings = piton.options.settings or vim.empty_dict()
  return {
    name = 'piton',
    cmd = { server.default_binary(), '--stdio' },
    filetypes = piton.filetypes,
    root_markers = { '.git' },
    settings = { piton = settings },
    capabilities = vim.tbl_deep_extend('force', vim.lsp.protocol.make_client_capabilities(), {
      textDocument = { codeLens = { dynamicRegistration = false } },
      workspace = { codeLens = { refreshSupport = true } },
    }),
    before_init = function(params, config)
      params.initializationOptions = config.settings
      local debug = require('piton.dap').register()
      params.capabilities.experimental = {
        piton = { call = true, debug = debug, ladder = true, listings = true, outcomes = true, stale = true, status = true },
      }
    end,
    on_exit = vim.schedule_wrap(function(_, _, client_id)
      require('piton.outcome').on_exit(client_id)
    end),
    commands = require('piton.commands').for_lenses(),
    handlers = {
      ['piton/outcome'] = require('piton.outcome').on_outcome,
      ['piton/stale'] = require('piton.outcome').on_stale,
      ['piton/status'] = on_status,
      ['piton/showListing'] = function(_, params)
        require('piton.listing').show(params)
      end,
      ['textDocument/inlayHint'] = on_hints,
      ['window/showMessage'] = on_message,
      ['workspace/inlayHint/refresh'] = for_each_buffer(refresh_hints),
      ['workspace/codeLens/refresh'] = not lenses_follow and for_each_buffer(M.refresh_lenses) or nil,
    },
  }
end

--- Attaches the server to a buffer, and starts it if need be.
---@param buffer integer
function M.start(buffer)
  if vim.bo[buffer].buftype ~= '' or server.missing() then
    return
  end
  local config = vim.deepcopy(vim.lsp.config and vim.lsp.config.piton or M.config())
  if type(config.root_dir) ~= 'string' then
    config.root_dir = vim.fs.root(buffer, config.root_markers)
  end
  vim.lsp.start(config, {
    bufnr = buffer,
    reuse_client = function(client)
      return client.name == 'piton' and client.root_dir == config.root_dir and not server.call(client, 'is_stopped')
    end,
  })
end

---@return integer[]
local function open_sources()
  return vim.tbl_filter(function(buffer)
    return vim.api.nvim_buf_is_loaded(buffer) and piton.is_source(buffer)
  end, vim.api.nvim_list_bufs())
end

local function start_for_open_buffers()
  for _, buffer in ipairs(open_sources()) do
    M.start(buffer)
  end
end

---@param done string What to say afterwards.
function M.restart(done)
  if vim.lsp.config then
    -- This makes Neovim forget the binary that was found before.
    vim.lsp.config('piton', {})
  end
  local missing = server.missing()
  if missing then
    return message.warn(missing)
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = 'piton' })) do
    server.call(client, 'stop')
  end
  vim.wait(3000, function()
    return #vim.lsp.get_clients({ name = 'piton' }) == 0
  end)
  start_for_open_buffers()
  message.show(done)
end

--- Has the server start with each buffer in one of its languages.
function M.enable()
  vim.api.nvim_create_autocmd('LspAttach', {
    group = group,
    callback = function(event)
      if vim.lsp.get_client_by_id(event.data.client_id).name == 'piton' then
        on_attach(event.buf, event.data.client_id)
      end
    end,
  })
  vim.api.nvim_create_autocmd('FileType', {
    group = group,
    pattern = piton.filetypes,
    callback = function(event)
      local missing = server.missing()
      if missing then
        message.warn(missing)
      elseif not vim.lsp.enable then
        M.start(event.buf)
      end
    end,
  })
  local function start()
    if vim.lsp.enable then
      vim.lsp.enable('piton')
    end
    start_for_open_buffers()
  end
  -- A plugin manager may load the plugin once a file is open, and call setup() only afterwards.
  if #open_sources() > 0 then
    vim.schedule(start)
  else
    start()
  end
end

return M

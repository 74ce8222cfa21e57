-- Stands in for nvim-dap, which Debian does not package. It starts the registered adapter, launches
-- the configuration, calls the listeners, and keeps where and why the adapter stopped in the tab line,
-- with the first scope's variables. Breakpoints are signs: B, or R once the adapter has rejected one.
local M = { adapters = {}, configurations = {}, listeners = { after = vim.defaulttable(function() return {} end) } }

local session

local sign_group = 'dap_breakpoints'
vim.fn.sign_define({ { name = 'DapBreakpoint', text = 'B' }, { name = 'DapBreakpointRejected', text = 'R' } })

function M.toggle_breakpoint()
  vim.fn.sign_place(0, sign_group, 'DapBreakpoint', '%', { lnum = vim.fn.line('.'), priority = 21 })
end

local function signs_at(buffer, line)
  return vim.fn.sign_getplaced(buffer, { group = sign_group, lnum = line })[1].signs
end

-- Like nvim-dap, this finds an answer's sign by its line. So an answer with no line stands for every sign of the buffer.
local function mark_rejected(buffer, answers)
  for _, answer in ipairs(answers) do
    for _, sign in ipairs(not answer.verified and signs_at(buffer, answer.line) or {}) do
      vim.fn.sign_place(sign.id, sign_group, 'DapBreakpointRejected', buffer, { priority = 21 })
    end
  end
end

local function send_breakpoints()
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    local breakpoints = vim.tbl_map(function(sign) return { line = sign.lnum } end, signs_at(buffer))
    if #breakpoints > 0 then
      local arguments = { source = { path = vim.api.nvim_buf_get_name(buffer) }, breakpoints = breakpoints }
      session:request('setBreakpoints', arguments, function(_, body) mark_rejected(buffer, body.breakpoints) end)
    end
  end
end

function M.session()
  return session
end

local function tell_listeners(name, ...)
  for _, listener in pairs(M.listeners.after[name]) do
    listener(session, ...)
  end
end

local function append_variables(frame)
  session:request('scopes', { frameId = frame.id }, function(_, answer)
    session:request('variables', { variablesReference = answer.scopes[1].variablesReference }, function(_, scope)
      local shown = vim.tbl_map(function(variable) return variable.name .. ' = ' .. variable.value end, scope.variables)
      vim.o.tabline = vim.o.tabline .. '; ' .. table.concat(shown, ', '):gsub('%%', '%%%%') .. '%<'
    end)
  end)
end

local function on_event(event)
  if event.event == 'initialized' then
    send_breakpoints()
    session:request('configurationDone', vim.empty_dict())
  elseif event.event == 'output' then
    M.console = M.console .. event.body.output
  elseif event.event == 'stopped' then
    session.thread = event.body.threadId
    session:request('stackTrace', { threadId = session.thread }, function(_, trace)
      local frame = trace.stackFrames[1]
      vim.o.showtabline = 2
      vim.o.tabline = ('%s stopped: %s, at line %d'):format(session.config.name, event.body.reason, frame.line)
      append_variables(frame)
    end)
  end
  tell_listeners('event_' .. event.event, event.body)
end

local function launch(configuration)
  local adapter, unread, callbacks = M.adapters[configuration.type], '', {}
  M.console = ''
  local function receive(text)
    unread = unread .. (text or '')
    local length, start = unread:match('^Content%-Length: (%d+)\r\n\r\n()')
    if not length or #unread < start + length - 1 then
      return
    end
    local message = vim.json.decode(unread:sub(start, start + length - 1))
    unread = unread:sub(start + length)
    if message.type == 'event' then
      on_event(message)
    else
      assert(message.success, message.message)
      callbacks[message.request_seq](nil, message.body)
      tell_listeners(message.command, nil, message.body)
    end
    receive()
  end
  local process = vim.system({ adapter.command, unpack(adapter.args) }, {
    stdin = true,
    stdout = vim.schedule_wrap(function(_, text) receive(text) end),
  })
  session = { config = configuration }
  function session.request(_, command, arguments, callback)
    callbacks[#callbacks + 1] = callback or function() end
    local body = vim.json.encode({ seq = #callbacks, type = 'request', command = command, arguments = arguments })
    process:write(('Content-Length: %d\r\n\r\n%s'):format(#body, body))
  end
  session:request('initialize', { adapterID = configuration.type, linesStartAt1 = true, columnsStartAt1 = true })
  session:request(configuration.request, configuration)
end

function M.run(configuration)
  local enrich = M.adapters[configuration.type].enrich_config or function(config, go_on) go_on(config) end
  enrich(configuration, launch)
end

function M.run_to_line(line)
  session:request('setBreakpoints', { source = { path = session.config.program }, breakpoints = { { line = line } } }, function()
    M.continue()
  end)
end

local motions = {
  step_into = 'stepIn', step_back = 'stepBack', continue = 'continue', reverse_continue = 'reverseContinue', disconnect = 'disconnect',
}
for name, command in pairs(motions) do
  M[name] = function(options)
    session:request(command, vim.tbl_extend('force', options or {}, { threadId = session.thread }))
  end
end

return M

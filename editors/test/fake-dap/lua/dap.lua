-- Stands in for nvim-dap, which Debian does not package. It starts the registered adapter, launches
-- the configuration, and shows why the adapter stopped.
local M = { adapters = {}, configurations = {} }

function M.run(configuration)
  local adapter, output, process = M.adapters[configuration.type], '', nil
  local sequence = 0
  local function send(command, arguments)
    sequence = sequence + 1
    local body = vim.json.encode({ seq = sequence, type = 'request', command = command, arguments = arguments })
    process:write(('Content-Length: %d\r\n\r\n%s'):format(#body, body))
  end
  local function wait_for(pattern)
    return assert(vim.wait(60000, function()
      return output:find(pattern) ~= nil
    end) and output:match(pattern), output)
  end
  process = vim.system({ adapter.command, unpack(adapter.args) }, {
    stdin = true,
    stdout = function(_, text)
      output = output .. (text or '')
    end,
  })
  send('initialize', { adapterID = configuration.type, linesStartAt1 = true, columnsStartAt1 = true })
  send(configuration.request, configuration)
  wait_for('"initialized"')
  send('configurationDone', vim.empty_dict())
  print(('%s stopped: %s'):format(configuration.name, wait_for('"reason":"(%a+)"')))
  process:write(nil)
end

return M

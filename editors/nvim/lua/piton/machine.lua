--- The machine's code in a split beside a debugging session, since nvim-dap has no such view.
local message = require('piton.message')
local panel = require('piton.panel')

local M = {}

--- Reports whether a launch configuration's machine runs a core image.
---@param name? string
---@return boolean
function M.is_processor(name)
  return name == 'fm8502' or name == 'fm9001' or name == 'target'
end

local api = vim.api
local namespace = api.nvim_create_namespace('piton.machine')
local words_before, words_shown = 40, 160

--- The view's buffer, and the last session that opened it. A view that the user closes stays closed.
local view, opened_for = -1, nil

--- The last session that stopped at an address, and the last in which the user stepped by an instruction.
local has_addresses, stepped_in = nil, nil

---@param instructions { address: string, instruction: string, presentationHint?: string }[]
---@param current string The address of the next instruction.
local function draw(instructions, current)
  local lines, row = {}, 1
  for _, word in ipairs(instructions) do
    if word.presentationHint ~= 'invalid' then
      local is_next = tonumber(word.address) == tonumber(current)
      lines[#lines + 1] = ('%s %5d  %s'):format(is_next and '→' or ' ', tonumber(word.address), message.flatten(word.instruction))
      row = is_next and #lines or row
    end
  end
  panel.fill(view, table.concat(lines, '\n'))
  api.nvim_buf_clear_namespace(view, namespace, 0, -1)
  api.nvim_buf_set_extmark(view, namespace, row - 1, 0, { line_hl_group = 'CursorLine' })
  for _, window in ipairs(vim.fn.win_findbuf(view)) do
    api.nvim_win_set_cursor(window, { row, 0 })
    api.nvim_win_call(window, function()
      vim.cmd('normal! zz')
    end)
  end
end

--- Shows the code round the place where a session has stopped. A Scheme's byte code has addresses too,
--- but its user is debugging the source, and sees the code only after asking to step through it.
---@param session table An nvim-dap session.
---@param trace? { stackFrames: { instructionPointerReference?: string }[] }
function M.on_stack_trace(session, _, trace)
  local frame = session.config.type == 'piton' and trace and trace.stackFrames[1]
  local address = frame and frame.instructionPointerReference
  if not address then
    return
  end
  has_addresses = session
  if not M.is_processor(session.config.machine) and stepped_in ~= session then
    return
  end
  local arguments = { memoryReference = address, instructionOffset = -words_before, instructionCount = words_shown }
  session:request('disassemble', arguments, function(err, answer)
    if err then
      return
    end
    if opened_for ~= session then
      opened_for = session
      M.close()
      local window = panel.split(0)
      view = panel.open(window, 'machine code', 'pitonlisting')
      vim.wo[window][0].winbar = ':Piton stepi and backi move by one of these%<'
    end
    if api.nvim_buf_is_valid(view) then
      draw(answer.instructions, address)
    end
  end)
end

function M.close()
  if api.nvim_buf_is_valid(view) then
    api.nvim_buf_delete(view, { force = true })
  end
end

--- Moves by one machine instruction.
---@param motion 'step_into'|'step_back'
function M.step(motion)
  local installed, dap = pcall(require, 'dap')
  if not installed or not has_addresses or dap.session() ~= has_addresses then
    return message.warn('no machine is being debugged; start with :Piton debug-target')
  end
  stepped_in = has_addresses
  dap[motion]({ granularity = 'instruction' })
end

return M

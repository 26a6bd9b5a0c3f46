" Keywords are contextual, so this is a state machine: each token names the position that follows
" it, and only that position's tokens can match next. Of two that match, the later one wins.

if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8
let s:cpoptions = &cpoptions
set cpoptions&vim

let s:letter = '\%(\w\|[^\x00-\x7f¬□◇∧∨→↔]\)'
let s:name = '\%(' . s:letter . '\+' . s:letter . '\@!\|"\%([^"\\]\|\\.\)*"\)'
let s:agent = s:name . '\ze\s*\%(\.\|is' . s:letter . '\@!\)'

function! s:Words(words) abort
  return '\%(' . join(split(a:words), '\|') . '\)' . s:letter . '\@!'
endfunction

" A half-typed item ends where a line plainly begins another, so that it cannot discolour the rest.
let s:next_item = '^' . s:Words('agent let property reward learn refuse') . '\s\+\%(is\>\)\@![[:keyword:]"]'

let s:styles = {
      \ 'Declaration': 'Structure', 'Modifier': 'StorageClass', 'Keyword': 'Keyword',
      \ 'Temporal': 'Special', 'Operator': 'Operator', 'Constant': 'Boolean', 'Number': 'Number',
      \ 'Agent': 'Type', 'State': 'Constant', 'Action': 'Identifier', 'Label': 'Function',
      \ 'Comment': 'Comment'}
for [s:role, s:style] in items(s:styles)
  execute 'highlight default link plan' . s:role s:style
endfor

function! s:Then(position) abort
  return a:position ==# '' ? '' : 'skipwhite skipempty nextgroup=@plan' . a:position
endfunction

" Adds a group to a position, and returns its name. The file's own position is 'Item'.
function! s:Group(position, role) abort
  let l:group = 'plan' . a:position . a:role
  execute 'syntax cluster plan' . a:position 'add=' . l:group
  if has_key(s:styles, a:role)
    execute 'highlight default link' l:group 'plan' . a:role
  endif
  return l:group . (a:position ==# 'Item' ? '' : ' contained')
endfunction

" Defines a position by its tokens, each [role, pattern, next position]. Comments keep the position.
function! s:At(position, ...) abort
  let l:guard = a:position ==# 'Item' ? '' : '\%(' . s:next_item . '\)\@!'
  for [l:role, l:pattern, l:next] in a:000
    let l:group = s:Group(a:position, l:role)
    if l:role ==# 'Block'
      execute 'syntax region' l:group 'matchgroup=planBrace start=/{/ end=/}/'
            \ 'end=/\%(' . s:next_item . '\)\@=/ fold contains=@plan' . l:pattern
    else
      execute 'syntax match' l:group '#' . l:guard . '\%(' . l:pattern . '\)#' s:Then(l:next)
    endif
  endfor
  let l:comment = s:Group(a:position, 'Comment')
  execute 'syntax match' l:comment '#//.*# contains=@Spell' s:Then(a:position)
  execute 'syntax region' l:comment 'start=#/\*# end=#\*/# contains=@Spell' s:Then(a:position)
endfunction

call s:At('Item',
      \ ['Declaration', s:Words('agent'), 'AgentName'],
      \ ['Declaration', s:Words('let'), 'LetName'],
      \ ['Declaration', s:Words('property'), 'PropertyName'],
      \ ['Declaration', s:Words('reward'), 'Operand'],
      \ ['Declaration', s:Words('learn refuse'), 'Step'])

" Agents and automata. A 'Block' is a pair of braces, with the position at which its contents begin.
call s:At('AgentName', ['Agent', s:name, 'Body'])
call s:At('Body', ['Block', 'Member', ''])
call s:At('Member',
      \ ['Declaration', s:Words('actions'), 'Actions'],
      \ ['Modifier', s:Words('initial bad'), ''],
      \ ['Declaration', s:Words('state'), 'StateName'])
call s:At('Actions', ['Action', s:name, 'Actions'], ['Mark', ',', 'Actions'])
call s:At('StateName', ['State', s:name, 'Rules'])
call s:At('Rules', ['Block', 'Rule', ''])
call s:At('Rule',
      \ ['Keyword', s:Words('allow'), 'Actions'],
      \ ['Keyword', s:Words('on'), 'Operand'],
      \ ['Keyword', s:Words('else'), 'AfterOperand'])

" Formulas.
call s:At('LetName', ['Action', s:name, 'Definition'])
call s:At('PropertyName', ['Label', s:name, 'Definition'])
call s:At('Definition',
      \ ['Operator', '=', 'Operand'],
      \ ['Mark', ':', 'Operand'],
      \ ['Keyword', s:Words('forbids'), 'Body'])
call s:At('Operand',
      \ ['Action', s:name, 'AfterOperand'],
      \ ['Constant', s:Words('true false deadlock'), 'AfterOperand'],
      \ ['Keyword', s:Words('first possibly'), 'Operand'],
      \ ['Temporal', s:Words('always eventually next never G F X') . '\|\[\]\|<>\|[□◇]', 'Operand'],
      \ ['Operator', '[!¬]', 'Operand'],
      \ ['Mark', '(', 'Operand'],
      \ ['Agent', s:agent, 'AfterOperand'])
call s:At('AfterOperand',
      \ ['Temporal', s:Words('until unless U W R') . '\|\~>', 'Operand'],
      \ ['Operator', '<->\|->\|&&\?\|||\?\|[∧∨→↔]', 'Operand'],
      \ ['Keyword', s:Words('is'), 'TestedState'],
      \ ['Keyword', s:Words('goto'), 'Place'],
      \ ['Keyword', s:Words('block'), ''],
      \ ['Mark', ')', 'AfterOperand'],
      \ ['Mark', '\.', 'TestedAction'],
      \ ['Mark', ':', 'Amount'])
call s:At('TestedState', ['State', s:name, 'AfterOperand'])
call s:At('TestedAction', ['Action', s:name, 'AfterOperand'])
call s:At('Amount', ['Number', '[-+]\?\d\+\%(\.\d\+\)\?\%([eE][-+]\?\d\+\)\?', ''])

" Steps.
let s:editor = [['Agent', s:name . '\ze\s*:', 'Verb'], ['Keyword', s:Words('joint') . '\ze\s*:', 'Verb']]
call call('s:At', ['Step', ['Label', s:name, 'Step'], ['Block', 'Edit', '']] + s:editor)
call call('s:At', ['Edit'] + s:editor)
call s:At('Verb',
      \ ['Mark', ':', 'Verb'],
      \ ['Keyword', s:Words('delete specialize add generalize move stay change'), 'Place'],
      \ ['Keyword', s:Words('add delete') . '\s\+' . s:Words('action') . '\%(\s*->\)\@!', 'Edited'])
call s:At('Edited',
      \ ['Action', s:name, 'AfterPlace'],
      \ ['Agent', s:agent, 'Edited'],
      \ ['Mark', '\.', 'Edited'])
call s:At('Place', ['State', s:name, 'AfterPlace'], ['Mark', '(', 'Place'])
call s:At('AfterPlace',
      \ ['Keyword', s:Words('to in'), 'Place'],
      \ ['Keyword', s:Words('on with without'), 'Operand'],
      \ ['Operator', '->', 'Place'],
      \ ['Mark', ',', 'Place'],
      \ ['Mark', ')', 'AfterPlace'],
      \ ['Block', 'Rule', ''])

" A block comment can hide anything, so no line is a safe place to start from.
syntax sync fromstart

let b:current_syntax = 'plan'
let &cpoptions = s:cpoptions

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
let s:indexes = '\%(\[\%([^][]\|\[\%([^][]\|\[[^][]*\]\)*\]\)*\]\)*'
let s:agent = s:name . '\ze' . s:indexes . '\s*\%(\.\.\@!\|is' . s:letter . '\@!\)'

function! s:Words(words) abort
  return '\%(' . join(split(a:words), '\|') . '\)' . s:letter . '\@!'
endfunction

" A half-typed item ends where a line plainly begins another, so that it cannot discolour the rest.
let s:next_item = '^' . s:Words('agent fixed const let include property fairness reward learn refuse')
      \ . '\s\+\%(is\>\)\@![[:keyword:]"]'

let s:styles = {
      \ 'Declaration': 'Structure', 'Modifier': 'StorageClass', 'Keyword': 'Keyword',
      \ 'Temporal': 'Special', 'Operator': 'Operator', 'Constant': 'Boolean', 'Number': 'Number',
      \ 'Agent': 'Type', 'State': 'Constant', 'Action': 'Identifier', 'Label': 'Function',
      \ 'Path': 'String', 'Comment': 'Comment'}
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
    elseif l:role ==# 'Index'
      execute 'syntax region' l:group 'matchgroup=planBrace start=/\[/ end=/\]/ end=/[;{}]\@=/'
            \ 'end=/\%(' . s:next_item . '\)\@=/ contains=@planOperand' s:Then(l:next)
    else
      execute 'syntax match' l:group '#' . l:guard . '\%(' . l:pattern . '\)#' s:Then(l:next)
    endif
  endfor
  let l:comment = s:Group(a:position, 'Comment')
  execute 'syntax match' l:comment '#//.*# contains=@Spell' s:Then(a:position)
  execute 'syntax region' l:comment 'start=#/\*# end=#\*/# contains=@Spell' s:Then(a:position)
endfunction

call s:At('Item',
      \ ['Declaration', s:Words('include'), 'Included'],
      \ ['Modifier', s:Words('fixed'), ''],
      \ ['Declaration', s:Words('agent'), 'AgentName'],
      \ ['Declaration', s:Words('let const'), 'LetName'],
      \ ['Declaration', s:Words('property fairness'), 'PropertyName'],
      \ ['Declaration', s:Words('reward'), 'Operand'],
      \ ['Declaration', s:Words('learn refuse'), 'Step'])
call s:At('Included', ['Path', s:name, ''])

" Agents and automata. A 'Block' is a pair of braces, with the position at which its contents begin.
" An 'Index' is a pair of square brackets, with formulas inside.
call s:At('AgentName', ['Agent', s:name, 'Body'])
call s:At('Body', ['Index', '', 'Body'], ['Block', 'Member', ''])
call s:At('Member',
      \ ['Declaration', s:Words('actions'), 'Actions'],
      \ ['Declaration', s:Words('var'), 'VarName'],
      \ ['Declaration', s:Words('let'), 'LetName'],
      \ ['Modifier', s:Words('initial bad'), 'Chosen'],
      \ ['Declaration', s:Words('state'), 'StateName'])
call s:At('Actions', ['Action', s:name, 'Actions'], ['Index', '', 'Actions'], ['Mark', ',', 'Actions'])
call s:At('VarName', ['Action', s:name, 'Range'])
call s:At('Range',
      \ ['Index', '', 'Range'],
      \ ['Mark', ':', 'Operand'],
      \ ['Mark', ':\ze\s*' . s:Words('bool'), 'Range'],
      \ ['Keyword', s:Words('bool'), 'AfterOperand'])
call s:At('Chosen', ['Mark', '(', 'Operand'])
call s:At('StateName', ['State', s:name, 'Rules'])
call s:At('Rules', ['Index', '', 'Rules'], ['Block', 'Rule', ''])
let s:rule = [
      \ ['Keyword', s:Words('allow'), 'Actions'],
      \ ['Keyword', s:Words('on for'), 'Operand'],
      \ ['Keyword', s:Words('else'), 'AfterOperand']]
call call('s:At', ['Rule'] + s:rule)

" Formulas.
call s:At('LetName', ['Action', s:name, 'Definition'])
call s:At('PropertyName', ['Label', s:name, 'Definition'])
call s:At('Definition',
      \ ['Index', '', 'Definition'],
      \ ['Operator', '=', 'Operand'],
      \ ['Mark', '[:(]', 'Operand'],
      \ ['Keyword', s:Words('forbids'), 'Body'])
call s:At('Operand',
      \ ['Index', '', 'AfterOperand'],
      \ ['Action', s:name, 'AfterOperand'],
      \ ['Constant', s:Words('true false deadlock'), 'AfterOperand'],
      \ ['Keyword', s:Words('first possibly'), 'Operand'],
      \ ['Temporal', s:Words('always eventually next never G F X') . '\|<>\|[□◇]', 'Operand'],
      \ ['Temporal', '\[\]\%(\s*[];,:)]\)\@!', 'Operand'],
      \ ['Operator', '[-!¬]', 'Operand'],
      \ ['Number', '[-+]\?\d\+\%(\.\d\+\)\?\%([eE][-+]\?\d\+\)\?', 'AfterOperand'],
      \ ['Mark', '(', 'Operand'],
      \ ['Action', s:name . '\ze\[\]\@!', 'AfterOperand'],
      \ ['Agent', s:agent, 'AfterOperand'])
call s:At('AfterOperand',
      \ ['Index', '', 'AfterOperand'],
      \ ['Block', 'Repeated', ''],
      \ ['Mark', ')', 'AfterOperand'],
      \ ['Mark', '\.', 'TestedAction'],
      \ ['Mark', '[:,(]', 'Operand'],
      \ ['Temporal', s:Words('until unless U W R') . '\|\~>', 'Operand'],
      \ ['Operator', '<->\|->\|&&\?\|||\?\|[∧∨→↔]\|[:!<>=]\?=\|\.\.<\?\|[-+*/%<>?]', 'Operand'],
      \ ['Keyword', s:Words('in within do'), 'Operand'],
      \ ['Keyword', s:Words('is'), 'TestedState'],
      \ ['Keyword', s:Words('goto'), 'Place'],
      \ ['Keyword', s:Words('block'), ''])
call s:At('TestedState', ['State', s:name, 'AfterOperand'])
call s:At('TestedAction', ['Action', s:name, 'AfterOperand'])

" Steps. What a `for` repeats may be rules or edits.
let s:editor = [
      \ ['Agent', s:name . '\ze' . s:indexes . '\s*:', 'Verb'],
      \ ['Keyword', s:Words('joint') . '\ze\s*:', 'Verb']]
call call('s:At', ['Step', ['Label', s:name, 'Step'], ['Block', 'Edit', '']] + s:editor)
call call('s:At', ['Edit', ['Keyword', s:Words('for'), 'Operand']] + s:editor)
call call('s:At', ['Repeated'] + s:rule + s:editor)
call s:At('Verb',
      \ ['Index', '', 'Verb'],
      \ ['Mark', ':', 'Verb'],
      \ ['Modifier', s:Words('new'), 'Added'],
      \ ['Keyword', s:Words('delete specialize add generalize move stay change'), 'Place'],
      \ ['Keyword', s:Words('add delete') . '\s\+' . s:Words('action') . '\%(\s*->\|\[\)\@!', 'Edited'])
call s:At('Added', ['Declaration', s:Words('state'), 'StateName'])
call s:At('Edited',
      \ ['Index', '', 'Edited'],
      \ ['Action', s:name, 'AfterPlace'],
      \ ['Agent', s:agent, 'Edited'],
      \ ['Mark', '\.', 'Edited'])
call s:At('Place', ['State', s:name, 'AfterPlace'], ['Mark', '(', 'Place'])
call s:At('AfterPlace',
      \ ['Index', '', 'AfterPlace'],
      \ ['Keyword', s:Words('to in'), 'Place'],
      \ ['Keyword', s:Words('on with without do'), 'Operand'],
      \ ['Operator', '->', 'Place'],
      \ ['Mark', ',', 'Place'],
      \ ['Mark', ')', 'AfterPlace'],
      \ ['Block', 'Rule', ''])

" A block comment can hide anything, so no line is a safe place to start from.
syntax sync fromstart

let b:current_syntax = 'plan'
let &cpoptions = s:cpoptions

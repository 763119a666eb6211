(* Reading JSON strictly, with the place of each fault. *)

type t = Yojson.Safe.t

(* A path such as [.evidence.witness.run[3]], and the cause. *)
exception Malformed of string * string

let fail format = Printf.ksprintf (fun cause -> raise (Malformed ("", cause))) format

(* Yojson recurses on nesting, and would also read comments, tuples and bare keys. *)
let check_plain text =
  let rec outside i depth last =
    if i < String.length text then
      match text.[i] with
      | '"' -> inside (i + 1) depth
      | ' ' | '\t' | '\r' | '\n' -> outside (i + 1) depth last
      | ('[' | '{') when depth = 16 -> fail "byte %d: nested too deeply" i
      | ('[' | '{') as c -> outside (i + 1) (depth + 1) c
      | (']' | '}') as c -> outside (i + 1) (depth - 1) c
      | ':' when last <> '"' -> fail "byte %d: a key must be in double quotes" i
      | ('/' | '(' | '<') as c -> fail "byte %d: JSON has no %C" i c
      | c -> outside (i + 1) depth c
  and inside i depth =
    if i < String.length text then
      match text.[i] with
      | '"' -> outside (i + 1) depth '"'
      | '\\' -> inside (i + 2) depth
      | _ -> inside (i + 1) depth
  in
  outside 0 0 ' '

let parse text : t =
  check_plain text;
  try Yojson.Safe.from_string text
  with Yojson.Json_error cause | Failure cause ->
    fail "not JSON: %s" (String.escaped (String.map (function '\n' -> ' ' | c -> c) cause))

let within step read value =
  try read value with Malformed (path, cause) -> raise (Malformed (step () ^ path, cause))

let list read : t -> _ = function
  | `List items ->
    let next (i, found) item = (i + 1, within (fun () -> Printf.sprintf "[%d]" i) read item :: found) in
    List.rev (snd (List.fold_left next (0, []) items))
  | _ -> fail "expected a list"

let string : t -> _ = function `String text -> text | _ -> fail "expected a string"
let bool : t -> _ = function `Bool truth -> truth | _ -> fail "expected true or false"
let nullable read : t -> _ = function `Null -> None | value -> Some (read value)

(* The members of an object that has no key twice, and none but those [known]. *)
let members known : t -> _ = function
  | `Assoc members ->
    let see seen (key, _) =
      if not (List.mem key known) then fail "unknown key %S" key;
      if List.mem key seen then fail "repeated key %S" key;
      key :: seen
    in
    ignore (List.fold_left see [] members);
    members
  | _ -> fail "expected an object"

let optional members key read =
  Option.bind (List.assoc_opt key members) (within (fun () -> "." ^ key) (nullable read))

let required members key read =
  match optional members key read with Some value -> value | None -> fail "missing key %S" key

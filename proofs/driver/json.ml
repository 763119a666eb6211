(* Reading JSON strictly, with the place of each fault. *)

(* Numerals stay text, because [Yojson.Safe] wraps some long ones round to small numbers. *)
type t = Yojson.Raw.t

(* A path such as [.evidence.witness.run[3]], and the cause. *)
exception Malformed of string * string

let fail format = Printf.ksprintf (fun cause -> raise (Malformed ("", cause))) format

(* Yojson recurses on nesting, and would also read comments, tuples, bare keys, NaN and raw
   control characters. *)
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
      | ('0' .. '9' | ',' | ':') as c -> outside (i + 1) depth c
      | c when String.contains "+-.E true false null" c -> outside (i + 1) depth c
      | c -> fail "byte %d: JSON has no %C here" i c
  and inside i depth =
    if i < String.length text then
      match text.[i] with
      | '"' -> outside (i + 1) depth '"'
      | '\\' -> inside (i + 2) depth
      | c when c < ' ' -> fail "byte %d: a control character must be escaped" i
      | _ -> inside (i + 1) depth
  in
  outside 0 0 ' '

let with_yojson read text =
  try read text
  with Yojson.Json_error cause | Failure cause ->
    fail "not JSON: %s" (String.escaped (String.map (function '\n' -> ' ' | c -> c) cause))

let rec is_object_from text i =
  i < String.length text && (text.[i] = '{' || (String.contains " \t\r\n" text.[i] && is_object_from text (i + 1)))

let is_object text = is_object_from text 0

let parse text : t =
  if not (is_object text) then fail "expected a JSON object, in unpacked UTF-8 with no byte order mark";
  check_plain text;
  with_yojson (fun text -> Yojson.Raw.from_string text) text

(* Whether [text] is UTF-8 from byte [i] on: each character must be the encoding of its own value. *)
let rec is_utf_8 text i =
  if i = String.length text then true
  else if text.[i] < '\x80' then is_utf_8 text (i + 1)
  else
    let length = if text.[i] < '\xe0' then 2 else if text.[i] < '\xf0' then 3 else 4 in
    let bytes = String.sub text i (min length (String.length text - i)) in
    let bits = String.fold_left (fun bits c -> (bits lsl 6) lor (Char.code c land 63)) 0 bytes in
    let value = bits land ((1 lsl ((5 * length) + 1)) - 1) and encoding = Buffer.create 4 in
    if Uchar.is_valid value then Buffer.add_utf_8_uchar encoding (Uchar.of_int value);
    Buffer.contents encoding = bytes && is_utf_8 text (i + length)

let within step read value =
  try read value with Malformed (path, cause) -> raise (Malformed (step () ^ path, cause))

let list read : t -> _ = function
  | `List items ->
    let place = ref (-1) in
    let next item = incr place; read item in
    within (fun () -> Printf.sprintf "[%d]" !place) (fun items -> List.rev (List.rev_map next items)) items
  | _ -> fail "expected a list"

let string : t -> _ = function
  | `Stringlit quoted ->
    let unescape quoted = Yojson.Safe.(Util.to_string (from_string quoted)) in
    let text =
      if String.contains quoted '\\' then with_yojson unescape quoted
      else String.sub quoted 1 (String.length quoted - 2)
    in
    if is_utf_8 text 0 then text else fail "a string is not Unicode in UTF-8"
  | _ -> fail "expected a string"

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
  match optional members key read with Some value -> value | None -> fail "key %S is missing or null" key

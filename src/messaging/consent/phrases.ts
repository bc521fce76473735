// What people write, as patterns over lower-case words without accents, apostrophes or punctuation.

const TEXTS = '(texts?|txts?|text messages?|messages?|msgs?|sms|spam|notifications|alerts|ads|promotions)';
const WHICH = '((me|us|any|more|all|these|those|this|the|your|further) ){0,4}';
const ME = '(me|us|this number|my number|my phone)';

/** These ask to stop even when a complaint follows. */
export const DEMANDS = [
  `(stop|quit) (texting|txting|messaging|contacting|spamming|bothering|harassing)( ${ME})?`,
  `(stop|quit) (sending )?${WHICH}${TEXTS}`,
  `(dont|do not|never) (ever )?(text|txt|message|msg|contact) ${ME}`,
  `(dont|do not|never) (ever )?send ${WHICH}${TEXTS}`,
  `(remove|delete|take|unsubscribe) ${ME} (from|off|off of) (your|this|the|all) ((mailing|texting|text|sms|contact|marketing) )?(lists?|database)`,
  `(dont|do not|no longer) (want|wish) (to (get|receive) )?${WHICH}${TEXTS}`,
  `no more ${TEXTS}`,
  'leave me alone|(lose|delete|remove) my number',
];

/** These ask to stop when they are a sentence of their own. */
export const REQUESTS = [
  ...DEMANDS,
  'unsubscribe|unsuscribe|unsubcribe|unsub|opt (me )?out|optout|stop ?all|remove me|take me off|stop sending',
  `(dont|do not) (text|contact)|(cancel|end) ${WHICH}${TEXTS}`,
  // Spanish
  '(darme|dame|deme|denme|dar) de baja|no (quiero( recibir)? )?mas (mensajes|sms)|desuscribir(me)?|cancelar suscripcion',
  'no me (envien?|envies|manden?|mandes|escriban?|escribas)( mas)?( mensajes)?|dej(a|e|en) de (enviar|mandar|escribir)(me)?( mensajes)?',
  // French
  '(me )?(desabonner|desinscrire)|(desabonnez|desinscrivez) moi|desabonnement|desinscription',
  'arretez de (menvoyer des (sms|messages|textos)|mecrire|me contacter)|ne (mecrivez|me contactez) plus',
  // German, Dutch, Italian and Portuguese
  'abmelden|abbestellen|abmeldung|keine (weiteren )?(sms|nachrichten|werbung)( mehr)?|afmelden|uitschrijven|geen berichten meer',
  'disiscrivimi|cancellami|annulla iscrizione|basta (messaggi|sms)|non scrivetemi piu',
  'descadastrar|nao quero (mais receber|receber mais|mais)( mensagens| sms)|parem? de (me )?(enviar|mandar)( mensagens| sms)?',
  // Polish, Swedish, Russian, Ukrainian, Arabic, Chinese, Japanese, Korean and Vietnamese
  'wypisz mnie|avregistrera|отписаться|отпишите меня|відписатися|إلغاء الاشتراك',
  '退订|退訂|取消订阅|取消訂閱|配信停止|配信解除|수신 ?거부|huy đang ky',
];

export const STOP = 's+t+o+p+|s t o p';

/** These ask to stop when they are the whole text, and are doubtful within a longer one. */
export const KEYWORDS = [
  STOP,
  'cancel|quit|revoke|remove|arrett?|arrete[rz]?|annuler|cancelar|parar|detener|stoppen|annulla|стоп|停止',
];

/** These ask to stop when they are the whole text, and are everyday words within a longer one. */
export const LONE_KEYWORDS = ['end|alto|baja|basta|pare|sair|ende|avsluta|iptal|berhenti|توقف|إلغاء|बंद|td'];

export const COURTESIES = [
  'please|pls|plz|kindly|thanks|thank you|thx|ok|okay|hi|hello|hey|sent from my \\p{L}+',
  'por favor|porfa|gracias|obrigad[oa]|svp|stp|sil (vous|te) plait|merci|bitte|danke|per favore|grazie|aub|пожалуйста|请',
];

/** These add nothing to a request to stop. */
export const FILLERS = [
  ...COURTESIES,
  '(can|could|would|will) you|i (want|would like|wish|need) (you )?to|id like to|i said|just|now|already|immediately|at once|for good|again|anymore',
  `${ME}|${TEXTS}|i|all|it|this|these|them|everything|and|no(?= stop)|\\d{4,6}|quiero|ya|todo|je veux|tout|quero|mich|sofort`,
];

/** These may mean that someone has had enough. */
export const HINTS = [
  'stpo|sotp|stopped|opted out|opting out|unsubscrib\\p{L}+|wrong (number|person)|not interested|no more(?! \\p{L})|spam\\p{L}*|harass\\p{L}+',
  `too many ${TEXTS}|go away|(fuck|piss) off|(block|blocking|report|reporting) (you|this number)|(never|didnt|did not) (sign|signed) up`,
  'off (your|the|this) list|numero equivocado|mauvais numero|falsche nummer|numero errado|numero sbagliato',
];

/** These hold one of the words above, and are about something else. */
export const HARMLESS = [
  'stop (by|in|at|over|off|round|around)(?! once)|(bus|train|tram|truck|pit|rest|next|last|first|one|non) stop',
  '(?<!you )(dont|do not|never) (ever )?(want to )?(stop|cancel|quit|unsubscribe|opt out|remove)',
  '(cant|cannot) stop (laughing|smiling|thinking|eating|watching)',
  'cancel (my|the|our|that|this) (order|appointment|booking|reservation|table|delivery)|stopped (by|in|at|working)',
  // Another machine's footer.
  'to (opt out|unsubscribe|stop) (reply|text) stop|(reply|text|txt) stop to (opt ?out|unsubscribe|cancel|end|stop|quit)',
];

/** An opt-in must leave no doubt, so there are few. */
export const START = ['start|unstop|opt ?in|subscribe|resubscribe'];

export const HELP = ['help|info|ayuda|aide|hilfe|ajuda|aiuto'];
